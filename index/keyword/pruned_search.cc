#include "index/keyword/pruned_search.h"

#include <algorithm>
#include <optional>

#include "index/keyword/root_search.h"
#include "index/keyword/unit_search.h"
#include "index/keyword/word_search.h"

// MaxScore, a term at a time. Every hit holds a term of its segment's cover, so those terms lead in turn, the heaviest
// first. A hit that holds an earlier leader was already judged; so under a later leader, the most that a hit can score
// is the leader's own part plus the bounds of the terms that have not led, which mostly rules out the whole round.
// All segments take each round together, so that the best prospects of any of them are judged first.

namespace mopsus::keyword {
namespace {

/// Past this many prospects, they are judged before the next segment adds its own. It bounds their memory.
constexpr size_t kMostProspects = size_t{1} << 20;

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

/// The rounds of one segment.
struct Rounds {
  SearchedView searched;
  TermSet led = 0;
  TermSet led_alone = 0;  ///< The leader whose round covered the roots too.
  std::unique_ptr<UnitSearch> units;
  std::optional<WordSearch> word;  ///< During its round.

  /// Whether the leader is the only term left, and its list is the quickest way to its hits.
  bool is_alone(size_t leader) const {
    SegmentTerms& terms = *searched.terms;
    for (TermSet rest = terms.plan().wanted & ~led & ~only(leader); rest != 0; rest = without_first(rest)) {
      if (terms.estimate(first_term(rest)) > 0) return false;
    }
    return !terms.sums_variants_by_unit(leader);
  }
};

}  // namespace

void search_pruned(std::span<const SearchedView> views, Scorer& scorer, BestHits& best) {
  if (views.empty()) return;
  const Plan& plan = views[0].terms->plan();
  if (plan.wanted == 0) {
    for (const SearchedView& each : views) offer_first_hits(*each.terms, each.view, best);
    return;
  }

  size_t leaders[kMaxTerms];
  size_t count = 0;
  for (TermSet rest = plan.wanted; rest != 0; rest = without_first(rest)) leaders[count++] = first_term(rest);
  std::sort(leaders, leaders + count, [&](size_t a, size_t b) { return scorer.weight(a) > scorer.weight(b); });
  std::vector<Rounds> segments;
  segments.reserve(views.size());
  for (const SearchedView& each : views) segments.push_back({.searched = each});

  Prospects prospects(best, best.size());
  Shortlist shortlist(scorer, best);
  for (const bool of_roots : {false, true}) {
    for (const size_t leader : std::span(leaders, count)) {
      for (Rounds& rounds : segments) {
        auto [terms, view] = rounds.searched;
        if ((terms->cover() & ~rounds.led_alone & only(leader)) == 0) continue;
        if (!of_roots && rounds.is_alone(leader)) {
          rounds.word.emplace(*terms, view, leader, rounds.led, scorer, shortlist).search_champions();
          rounds.led_alone = only(leader);
          continue;
        }
        if (!rounds.units) rounds.units = std::make_unique<UnitSearch>(*terms, view, scorer, best);
        of_roots ? lead_roots(*terms, rounds.units->judge(), leader, rounds.led, prospects)
                 : rounds.units->lead_units(leader, rounds.led, prospects);
        rounds.led |= only(leader);
        if (prospects.count() > kMostProspects) prospects.drain();
      }
      for (Rounds& rounds : segments) {
        if (rounds.word) rounds.word->search_blocks();
        rounds.word.reset();
      }
      shortlist.settle();
      prospects.drain();
      for (Rounds& rounds : segments) {
        if (rounds.units) rounds.units->finish_units(prospects);
        if (prospects.count() > kMostProspects) prospects.drain();
      }
      prospects.drain();
    }
    for (Rounds& rounds : segments) rounds.led = 0;
  }
}

}  // namespace mopsus::keyword
