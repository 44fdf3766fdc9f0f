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

/// The least distance between two places, one of each rising sequence. The terms have so many words.
template <typename First, typename Second>
uint64_t least_distance(const First& first, size_t first_size, size_t first_words, const Second& second,
                        size_t second_size, size_t second_words) {
  uint64_t least = UINT64_MAX;
  for (size_t i = 0, j = 0; i < first_size && j < second_size;) {
    const uint64_t a = first(i), b = second(j);
    const uint64_t in_order = a < b ? 1 : 0;
    const uint64_t apart = std::max(a, b) - std::min(a, b);
    least = std::min(least, apart - std::min<uint64_t>(apart, a < b ? first_words : second_words) + 2 - in_order);
    i += in_order;
    j += 1 - in_order;
  }
  return least;
}

/// Whether two elements may own words of text that are fewer than `words` apart. It spares reading their positions.
bool may_be_nearer(const NodeTable& nodes, std::pair<NodeId, NodeId> ordered, uint64_t words) {
  const auto [a, b] = ordered;
  if (!nodes.has_text(a) || !nodes.has_text(b)) return false;
  const NodeId end = nodes.end(a);
  return b <= end || nodes.first_word(b) - nodes.first_word(end) < words;
}

/// For two words in the one element that both probes stand on.
uint64_t least_distance(const PostingProbe& first, const PostingProbe& second) {
  const PositionRun a = first.position_run(), b = second.position_run();
  return least_distance([&](size_t i) { return a.key(i); }, a.size(), 1, [&](size_t i) { return b.key(i); }, b.size(),
                        1);
}

}  // namespace

Closeness::Distance Closeness::between(SegmentTerms& terms, NodeRange element, size_t first, size_t second,
                                       bool first_is_rarer) {
  const auto words_in = [&](size_t term) { return terms.plan().query.terms[term].words.size(); };
  const auto is_stored = [&](size_t term) { return terms.is_stored(term) && terms.has_spots(term); };
  const bool stored = is_stored(first) && is_stored(second);
  const bool spots = terms.has_spots(first) && terms.has_spots(second);
  const size_t longest = std::max(words_in(first), words_in(second));
  const NodeTable& nodes = terms.segment().nodes();
  Distance least{UINT32_MAX - 1, kFarWords + 1};
  const auto compare = [&](NodeId of_rarer, NodeId of_other) {
    if (stored && of_rarer == of_other) {
      least = {0, std::min(least.words, least_distance(*terms.list(first).stored(), *terms.list(second).stored()))};
      return;
    }
    if (least.edges > 1 || of_rarer == of_other)
      least.edges = std::min(least.edges, edges_between(nodes, of_rarer, of_other));
    if (!spots ||
        (of_rarer != of_other && !may_be_nearer(nodes, std::minmax(of_rarer, of_other), least.words + longest)))
      return;
    const auto read = [&](size_t term, NodeId owner, std::vector<Spot>& out) {
      out.clear();
      out.reserve(16);
      terms.add_spots(term, owner, out);
      if (!stored) std::sort(out.begin(), out.end());
      return [&out](size_t i) { return out[i].at; };
    };
    const auto a = read(first, first_is_rarer ? of_rarer : of_other, first_spots_);
    const auto b = read(second, first_is_rarer ? of_other : of_rarer, second_spots_);
    least.words = std::min(least.words, least_distance(a, first_spots_.size(), words_in(first), b, second_spots_.size(),
                                                       words_in(second)));
  };

  TermList& rarer = terms.list(first_is_rarer ? first : second);
  TermList& other = terms.list(first_is_rarer ? second : first);
  NodeId owner = rarer.first_from(element.begin);
  for (size_t seen = 0; owner < element.end && seen < kOwnersCompared; ++seen) {
    const NodeId next = other.first_from(owner);
    const NodeId previous = next == owner || owner == element.begin ? kEnd : other.previous();
    if (next < element.end) compare(owner, next);
    if (element.contains(previous)) compare(owner, previous);
    if ((least.edges == 0 && least.words == 1) || owner + 1 == element.end) break;
    owner = rarer.first_from(owner + 1);
  }
  return least;
}

}  // namespace mopsus::keyword
