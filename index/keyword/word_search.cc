#include "index/keyword/word_search.h"

#include <algorithm>

namespace mopsus::keyword {
namespace {

/// For each class, a code that an element's must be below to clear the hurdle.
Impacts limits_for(Hurdle hurdle) {
  Impacts limits;
  for (uint32_t i = 0; i < Impacts::kClasses && hurdle.per_word > 0; ++i) {
    const float ratio =
        1.0001F * (1 - hurdle.fixed / static_cast<float>(Impacts::kLargestFrequency[i])) / hurdle.per_word;
    limits.codes[i] = ratio < 1 ? 0 : Impacts::code(ratio) + 1;
  }
  return limits;
}

bool any_below(const LevelImpacts& impacts, const LevelImpacts& limits) {
  using Codes = uint8_t __attribute__((vector_size(sizeof(LevelImpacts))));
  const auto below =
      std::bit_cast<std::array<uint64_t, 2>>(std::bit_cast<Codes>(impacts) < std::bit_cast<Codes>(limits));
  return (below[0] | below[1]) != 0;
}

}  // namespace

void WordSearch::update_need() {
  const double weight = scorer_.weight(term_);
  need_ = scorer_.sum_for(shortlist_.threshold() / Scorer::kRoom, weight, 1) / weight;
  hurdle_ = scorer_.hurdle(need_);
}

bool WordSearch::can_reach_need() {
  update_need();
  if (need_ > 1 || !terms_.plan().suffices(term_)) return false;
  const PostingCursor* skips = terms_.list(term_).skips();
  return skips == nullptr || most_in(skips->impacts()) >= need_;
}

void WordSearch::search_champions() {
  if (!terms_.is_stored(term_) || !can_reach_need()) return;
  TermList& list = terms_.list(term_);
  has_champions_ = list.skips() != nullptr && list.skips()->read_champions(champions_);
  if (!has_champions_) return;
  const NamedPaths* returned = terms_.returned();
  const NodeTable& nodes = terms_.segment().nodes();
  const bool lower_first = returned == nullptr || returned->only_lower();
  const bool one_level = returned != nullptr && (returned->only_lower() || returned->only_upper());
  const auto place_of = [&](uint32_t i) { return (i + (lower_first ? Champions::kPerLevel : 0)) % Champions::kCount; };
  for (uint32_t i = 0; i < Champions::kPerLevel; ++i) nodes.prefetch(champions_.nodes[place_of(i)]);
  for (uint32_t i = 0; i < (one_level ? Champions::kPerLevel : Champions::kCount); ++i) {
    const uint32_t place = place_of(i);
    const NodeId node = champions_.nodes[place];
    uint32_t frequency = champions_.frequencies[place];
    if (frequency < Champions::kOften && !reaches_need(frequency, Impacts::ratio(champions_.length_codes[place])))
      continue;
    if (node == kEnd || terms_.view().mask->next_visible(node) != node) continue;
    const NodeTable::Row row = nodes.row(node);
    if (returned != nullptr && !returned->named(row.path)) continue;
    if (frequency == Champions::kOften) frequency = list.count({node, row.end});
    if (reaches_need(frequency, row.length)) judge({{node, row.end}, row.path, row.length, 0}, frequency);
  }
}

void WordSearch::search_blocks() {
  if (!can_reach_need()) return;
  TermList& list = terms_.list(term_);
  const PostingCursor* skips = list.skips();
  Candidates candidates(terms_, term_);
  if (skips == nullptr) return search_block(list, 0, candidates);

  const NamedPaths* returned = terms_.returned();
  LevelImpacts limits{limits_for(hurdle_), limits_for(hurdle_)};
  if (returned != nullptr && returned->only_upper()) limits.lower.codes.fill(0);
  if (returned != nullptr && returned->only_lower()) limits.upper.codes.fill(0);
  // The most promising block first: the threshold then rises soonest.
  std::vector<std::pair<float, uint32_t>> blocks;
  for (uint32_t block = 0, count = skips->block_count(); block < count; ++block) {
    if (!any_below(skips->block_impacts(block), limits)) continue;
    if (blocks.empty()) blocks.reserve(std::min(count - block, 64U));
    blocks.emplace_back(most_in(skips->block_impacts(block)), block);
  }
  std::make_heap(blocks.begin(), blocks.end());
  for (; !blocks.empty() && blocks.front().first >= need_; blocks.pop_back()) {
    std::pop_heap(blocks.begin(), blocks.end());
    search_block(list, blocks.back().second, candidates);
  }
}

void WordSearch::search_block(TermList& list, uint32_t index, Candidates& candidates) {
  const ListBlock block = list.block(index, true);
  candidates.each(block, hurdle_, [&](const Candidate& candidate) {
    uint32_t end = candidate.posting + 1;
    if (block.nodes[end] < candidate.element.end) [[unlikely]] {
      end = static_cast<uint32_t>(std::lower_bound(block.nodes + end, block.nodes + block.size, candidate.element.end) -
                                  block.nodes);
    }
    uint32_t frequency = block.sums[end] - block.sums[candidate.posting];
    if (end == block.size && !block.is_last) [[unlikely]] {
      if (most_at_length(terms_.of_hits(list.skips()->block_impacts(index)), candidate.length) < need_)
        return Climb::kOn;
      frequency = list.count(candidate.element);
    }
    if (!reaches_need(frequency, candidate.length) || (has_champions_ && champions_.has(candidate.element.begin)))
      return Climb::kOn;
    judge(candidate, frequency);
    return candidates.after_satisfied();
  });
}

/// A bound for an element whose frequency is not known yet. It spares counting through whole documents.
double WordSearch::most_at_length(const Impacts& impacts, uint32_t length) const {
  constexpr uint32_t kLast = Impacts::kClasses - 1;
  return std::max<double>(scorer_.saturation(Impacts::kLargestFrequency[kLast - 1], length),
                          scorer_.most_saturation(impacts, kLast));
}

void WordSearch::judge(const Candidate& candidate, uint32_t frequency) {
  terms_.plan().deadline.tick();
  if (led_ != 0 && terms_.held(led_, candidate.element) != 0) return;
  if (!rules_.is_hit(candidate.element, candidate.path, only(term_))) return;
  const double weight = scorer_.weight(term_);
  const double score = scorer_.finish(weight * scorer_.saturation(frequency, candidate.length), weight, 1);
  if (shortlist_.add(
          {score, &terms_, static_cast<uint32_t>(view_), candidate.element, static_cast<uint32_t>(term_), frequency}))
    update_need();
}

}  // namespace mopsus::keyword
