#include "index/keyword/closeness.h"

#include <algorithm>

namespace mopsus::keyword {
namespace {

constexpr size_t kOwnersCompared = 16;

uint32_t edges_between(const NodeTable& nodes, NodeId a, NodeId b) {
  uint32_t edges = 0;
  for (; a != b && a != kEnd && b != kEnd; ++edges) {
    NodeId& later = a > b ? a : b;
    later = nodes.parent(later);
  }
  return edges;
}

/// The least distance between two spots, one of each sorted list. The terms have so many words.
uint64_t least_distance(std::span<const Spot> first, size_t first_words, std::span<const Spot> second,
                        size_t second_words) {
  uint64_t least = UINT64_MAX;
  for (size_t i = 0, j = 0; i < first.size() && j < second.size();) {
    const bool in_order = first[i] < second[j];
    const uint64_t apart = in_order ? second[j].at - first[i].at : first[i].at - second[j].at;
    least =
        std::min(least, apart - std::min<uint64_t>(apart, in_order ? first_words : second_words) + (in_order ? 1 : 2));
    i += in_order ? 1 : 0;
    j += in_order ? 0 : 1;
  }
  return least;
}

}  // namespace

Closeness::Distance Closeness::between(SegmentTerms& terms, NodeRange element, size_t first, size_t second,
                                       bool first_is_rarer) {
  const auto words_in = [&](size_t term) { return terms.plan().query.terms[term].words.size(); };
  const bool stored = terms.is_stored(first) && terms.is_stored(second);
  Distance least{UINT32_MAX - 1, kFarWords + 1};
  const auto compare = [&](NodeId of_rarer, NodeId of_other) {
    least.edges = std::min(least.edges, edges_between(terms.segment().nodes(), of_rarer, of_other));
    const auto read = [&](size_t term, NodeId owner, std::vector<Spot>& spots) {
      spots.clear();
      spots.reserve(16);
      terms.add_spots(term, owner, stored && of_rarer == of_other, spots);
      if (!stored) std::sort(spots.begin(), spots.end());
    };
    read(first, first_is_rarer ? of_rarer : of_other, first_spots_);
    read(second, first_is_rarer ? of_other : of_rarer, second_spots_);
    least.words = std::min(least.words, least_distance(first_spots_, words_in(first), second_spots_, words_in(second)));
  };

  TermList& rarer = terms.list(first_is_rarer ? first : second);
  TermList& other = terms.list(first_is_rarer ? second : first);
  NodeId owner = rarer.first_from(element.begin);
  for (size_t seen = 0; owner < element.end && seen < kOwnersCompared; ++seen) {
    const NodeId next = other.first_from(owner);
    const NodeId previous = other.previous();
    if (next < element.end) compare(owner, next);
    if (next != owner && element.contains(previous)) compare(owner, previous);
    if ((least.edges == 0 && least.words == 1) || owner + 1 == element.end) break;
    owner = rarer.first_from(owner + 1);
  }
  return least;
}

}  // namespace mopsus::keyword
