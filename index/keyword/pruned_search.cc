#include "index/keyword/pruned_search.h"

#include <algorithm>

#include "index/keyword/candidates.h"
#include "index/keyword/hit_rules.h"

// MaxScore, a term at a time. Every hit holds a term of the query's cover, so those terms lead in turn, the heaviest
// first. A hit that holds an earlier leader was already judged; so under a later leader, the most that a hit can score
// is the leader's own part plus the bounds of the terms that have not led. That rules out, in order of their cost:
// the whole leader; a block of its list, by the block's impacts; an element, by its frequency and length; and the same
// element after each further term that is looked up. Positions are read last, for the few that are left.

namespace mopsus::keyword {
namespace {

/// Bounds are summed in another order than scores, so they are given this much room for rounding.
constexpr double kSlack = 1 - 1e-7;
/// The pairs of a chain of terms can each be charged to a different term, and none to the leader. So closeness adds no
/// more than this factor does to the others' parts.
constexpr double kWithCloseness = 1 + Scorer::kTextShare + Scorer::kTreeShare;

class PrunedSearch {
 public:
  PrunedSearch(SegmentTerms& terms, size_t view, Scorer& scorer, Shortlist& shortlist)
      : terms_(terms),
        plan_(terms.plan()),
        view_(view),
        scorer_(scorer),
        shortlist_(shortlist),
        rules_(terms),
        unit_frequencies_(without_first(plan_.wanted) != 0 ? plan_.query.terms.size() : 0) {}

  void run(TermSet cover) {
    for (TermSet rest = plan_.wanted; rest != 0; rest = without_first(rest)) {
      const size_t term = first_term(rest);
      if (terms_.estimate(term) > 0) others_[other_count_++] = {term, scorer_.weight(term), most_saturation(term)};
    }
    std::sort(others_, others_ + other_count_, [](const Other& a, const Other& b) { return a.weight > b.weight; });
    while (cover != 0) {
      Other* const next =
          std::find_if(others_, others_ + other_count_, [&](const Other& o) { return (cover & only(o.term)) != 0; });
      leader_ = *next;
      std::copy(next + 1, others_ + other_count_--, next);
      lead();
      led_ |= only(leader_.term);
      cover &= ~led_;
    }
  }

 private:
  struct Other {
    size_t term;
    double weight;
    double most_saturation;
  };

  /// The most that a candidate can still reach.
  struct Prospect {
    double sum;
    double weight;
    int count;
  };

  double most_saturation(size_t term) {
    // A list that has to be gathered has no impacts, and may never be needed.
    const PostingCursor* skips = terms_.is_stored(term) ? terms_.list(term).skips() : nullptr;
    return skips != nullptr ? scorer_.most_saturation(of_hits(skips->impacts())) : 1;
  }

  Impacts of_hits(LevelImpacts impacts) const {
    if (only_lower_) return impacts.lower;
    if (!only_upper_) impacts.upper.add(impacts.lower);
    return impacts.upper;
  }

  void update_need() {
    threshold_ = shortlist_.threshold() * kSlack;
    need_ = (scorer_.sum_for(threshold_, rest_.weight, rest_.count) - rest_.sum) / leader_.weight;
    hurdle_ = scorer_.hurdle(need_);
    if (companions_most_ > 0) hurdle_.with_companions = static_cast<float>((need_ + companions_most_) * 0.9999);
  }

  /// A term without planes is worth a pass over its list once seeking in it has cost about half as much.
  void add_companions(LeaderFilter& filter) {
    for (const Other& other : std::span(others_, other_count_)) {
      if ((companions_ & only(other.term)) != 0) continue;
      const UnitPlanes planes = terms_.unit_planes(other.term);
      std::vector<uint8_t>& frequencies = unit_frequencies_[other.term];
      if (!planes && frequencies.empty()) {
        if (judged_ * 32 < terms_.estimate(other.term) + terms_.segment().units().size() / 128) continue;
        frequencies = unit_frequencies(terms_, other.term);
      }
      const double weight = kWithCloseness * other.weight / leader_.weight;
      filter.add_companion({planes, frequencies.data(), static_cast<float>(weight),
                            static_cast<float>(other.most_saturation), (plan_.required & only(other.term)) != 0},
                           scorer_.damping());
      companions_ |= only(other.term);
      companions_most_ += weight * other.most_saturation;
      update_need();
    }
  }

  void search_champions(TermList& list) {
    const NamedPaths* returned = terms_.returned();
    const NodeTable& nodes = terms_.segment().nodes();
    const bool lower_first = returned == nullptr || only_lower_;
    const uint32_t count = only_lower_ || only_upper_ ? Champions::kPerLevel : Champions::kCount;
    const auto place_of = [&](uint32_t i) {
      return (i + (lower_first ? Champions::kPerLevel : 0)) % Champions::kCount;
    };
    for (uint32_t i = 0; i < Champions::kPerLevel; ++i) nodes.prefetch(champions_.nodes[place_of(i)]);
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t place = place_of(i);
      const NodeId node = champions_.nodes[place];
      uint32_t frequency = champions_.frequencies[place];
      if (frequency < Champions::kOften && !reaches_need(frequency, Impacts::ratio(champions_.length_codes[place])))
        continue;
      if (node == kEnd || terms_.view().mask->next_visible(node) != node) continue;
      const NodeTable::Row row = nodes.row(node);
      if (returned != nullptr && !returned->named(row.path)) continue;
      if (frequency == Champions::kOften) frequency = list.count({node, row.end});
      judge({{node, row.end}, row.path, row.length, 0}, frequency);
    }
  }

  bool reaches_need(uint32_t frequency, double length) const {
    return frequency >= need_ * (frequency + scorer_.damping(length));
  }

  void lead() {
    rest_ = {0, leader_.weight, 1};
    companions_ = 0;
    companions_most_ = 0;
    for (const Other& other : std::span(others_, other_count_)) {
      rest_ = {rest_.sum + other.weight * other.most_saturation * kWithCloseness, rest_.weight + other.weight,
               rest_.count + 1};
    }
    update_need();
    if (leader_.most_saturation < need_) return;

    TermList& list = terms_.list(leader_.term);
    Candidates candidates(terms_, leader_.term);
    const PostingCursor* skips = list.skips();

    has_champions_ = skips != nullptr && skips->read_champions(champions_);
    if (has_champions_) search_champions(list);
    if (skips == nullptr) return search_block(list, 0, candidates);

    // The most promising block first: the threshold then rises soonest.
    std::vector<std::pair<float, uint32_t>> blocks;

    for (uint32_t block = 0; block < skips->block_count(); ++block) {
      const float bound = scorer_.most_saturation(of_hits(skips->block_impacts(block)));
      if (bound < need_) continue;
      if (blocks.empty()) blocks.reserve(skips->block_count() - block);
      blocks.emplace_back(bound, block);
    }
    std::make_heap(blocks.begin(), blocks.end());
    for (; !blocks.empty() && blocks.front().first >= need_; blocks.pop_back()) {
      std::pop_heap(blocks.begin(), blocks.end());
      search_block(list, blocks.back().second, candidates);
    }
  }

  void search_block(TermList& list, uint32_t index, Candidates& candidates) {
    add_companions(candidates.filter());
    const ListBlock block = list.block(index, true);
    candidates.each(block, hurdle_, [&](const Candidate& candidate) {
      uint32_t end = candidate.posting + 1;
      if (block.nodes[end] < candidate.element.end) [[unlikely]] {
        end = static_cast<uint32_t>(
            std::lower_bound(block.nodes + end, block.nodes + block.size, candidate.element.end) - block.nodes);
      }
      uint32_t frequency = block.sums[end] - block.sums[candidate.posting];
      if (end == block.size && !block.is_last) [[unlikely]] {
        if (most_at_length(of_hits(list.skips()->block_impacts(index)), candidate.length) < need_) return Climb::kOn;
        frequency = list.count(candidate.element);
      }
      if (!reaches_need(frequency, candidate.length) || (has_champions_ && champions_.has(candidate.element.begin)))
        return Climb::kOn;
      return judge(candidate, frequency) ? candidates.after_satisfied() : Climb::kOn;
    });
  }

  /// A bound for an element whose frequency is not known yet. It spares counting through whole documents.
  double most_at_length(const Impacts& impacts, uint32_t length) const {
    constexpr uint32_t kLast = Impacts::kClasses - 1;
    return std::max<double>(scorer_.saturation(Impacts::kLargestFrequency[kLast - 1], length),
                            scorer_.most_saturation(impacts, kLast));
  }

  /// Returns true if the candidate turned out to satisfy the query.
  bool judge(const Candidate& candidate, uint32_t frequency) {
    ++judged_;
    plan_.deadline.tick();
    Prospect prospect = rest_;
    const double leader_part = leader_.weight * scorer_.saturation(frequency, candidate.length);
    prospect.sum += leader_part;
    TermSet held = only(leader_.term);

    for (const Other& other : std::span(others_, other_count_)) {
      const uint32_t count = terms_.list(other.term).count(candidate.element);
      if (count > 0) {
        held |= only(other.term);
        prospect.sum -=
            kWithCloseness * other.weight * (other.most_saturation - scorer_.saturation(count, candidate.length));
      } else {
        if ((plan_.required & only(other.term)) != 0) return false;
        prospect = {prospect.sum - other.weight * other.most_saturation * kWithCloseness,
                    prospect.weight - other.weight, prospect.count - 1};
      }
      if (scorer_.finish(prospect.sum, prospect.weight, prospect.count) < threshold_)
        return plan_.query.formula.wanted(held);
    }
    if (!plan_.query.formula.wanted(held) || terms_.held(led_, candidate.element) != 0) return false;
    if (rules_.is_hit(candidate.element, candidate.path, held)) {
      // By now the prospect is the sum of the parts, and the most that closeness can add to the others'.
      const double others_part = (prospect.sum - leader_part) / kWithCloseness;
      const double least = scorer_.finish(leader_part + others_part, prospect.weight, prospect.count);
      const double excess = prospect.count == 2 ? std::max(0.0, others_part - leader_part) * (kWithCloseness - 1) : 0;
      const double most = scorer_.finish(prospect.sum - excess, prospect.weight, prospect.count);
      shortlist_.add(
          {least * kSlack, most / kSlack, &terms_, static_cast<uint32_t>(view_), candidate.element, held, frequency});
      update_need();
    }
    return true;
  }

  SegmentTerms& terms_;
  const Plan& plan_;
  size_t view_;
  Scorer& scorer_;
  Shortlist& shortlist_;
  HitRules rules_;

  bool only_lower_ = terms_.returned() != nullptr && terms_.returned()->only_lower();
  bool only_upper_ = terms_.returned() != nullptr && terms_.returned()->only_upper();

  Other leader_{};
  Other others_[kMaxTerms];  ///< The terms that have not led, heaviest first.
  size_t other_count_ = 0;
  TermSet led_ = 0;
  Prospect rest_{};  ///< Without the leader's part of the sum.
  double threshold_ = 0;
  double need_ = 0;             ///< The saturation that the leader must have.
  double companions_most_ = 0;  ///< The part of `rest_.sum` that the filter can tell better, in the leader's weights.
  TermSet companions_ = 0;
  std::vector<std::vector<uint8_t>> unit_frequencies_;
  uint64_t judged_ = 0;
  Hurdle hurdle_;
  bool has_champions_ = false;
  Champions champions_;
};

/// Without terms to find, all hits score 0. So they are offered in the order of their URIs, until one comes too late.
void offer_first_hits(SegmentTerms& terms, size_t view, BestHits& best) {
  const Segment& segment = terms.segment();
  const NodeTable& nodes = segment.nodes();
  HitRules rules(terms);
  std::vector<PostingCursor> cursors;
  if (terms.returned() != nullptr) {
    for (const PathId path : terms.returned()->elements()) cursors.push_back(segment.paths().nodes(path));
    if (cursors.empty()) return;
  }
  for (uint32_t rank = 0; rank < segment.document_count(); ++rank) {
    const DocumentIndex index = segment.document_in_order(rank);
    if (!terms.view().mask->shows(index)) continue;
    const Document document = segment.document(index);
    if (!best.could_take(0, document.uri, 0)) return;
    const auto offer = [&](NodeId node) {
      terms.plan().deadline.tick();
      if (!best.could_take(0, document.uri, node - document.nodes.begin)) return false;
      if (!terms.plan().excludes || rules.is_hit(nodes.subtree(node), nodes.path(node), 0)) best.offer(0, view, node);
      return true;
    };
    if (terms.returned() == nullptr) offer(document.nodes.begin);
    for (PostingCursor& cursor : cursors) {
      cursor.jump(document.nodes.begin);
      while (cursor.node() < document.nodes.end && offer(cursor.node())) cursor.next();
    }
  }
}

}  // namespace

void search_pruned(SegmentTerms& terms, size_t view, Scorer& scorer, Shortlist& shortlist) {
  if (terms.plan().wanted == 0) return offer_first_hits(terms, view, shortlist.best());
  const TermSet cover = terms.cover();
  if (cover != 0) PrunedSearch(terms, view, scorer, shortlist).run(cover);
}

}  // namespace mopsus::keyword
