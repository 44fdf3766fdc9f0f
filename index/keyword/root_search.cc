#include "index/keyword/root_search.h"

#include <algorithm>

namespace mopsus::keyword {
namespace {

Judge::Element root_at(SegmentTerms& terms, size_t leader, NodeId root) {
  const NodeTable::Row row = terms.segment().nodes().row(root);
  return {{root, row.end}, row.path, row.length, 0, terms.list(leader).count({root, row.end})};
}

}  // namespace

void lead_roots(SegmentTerms& terms, Judge& judge, size_t leader, TermSet led, Prospects& prospects) {
  const NamedPaths* const returned = terms.returned();
  if ((returned != nullptr && !returned->any_roots()) || !judge.begin_round(leader, led, Judge::Level::kRoots)) return;
  const NodeTable& nodes = terms.segment().nodes();
  const Mask& mask = *terms.view().mask;
  TermList& list = terms.list(leader);
  const auto next_owner = [&](NodeId from) {
    for (NodeId owner = list.first_from(from); owner != kEnd; owner = list.first_from(from)) {
      if ((from = mask.next_visible(owner)) == owner) return owner;
    }
    return kEnd;
  };

  // A threshold spares most of the counting, so where roots are many, those found so far are judged now and then.
  NodeId owner = next_owner(0);
  for (size_t room = 128; owner != kEnd; room *= 4) {
    Prospects::Pile pile(room, [&terms, &judge](uint32_t root) { judge.offer(root_at(terms, judge.leader(), root)); });
    for (size_t seen = 0; seen < room && owner != kEnd; ++seen) {
      NodeId root = owner;
      for (NodeId above = nodes.parent(root); above != kEnd; above = nodes.parent(root)) root = above;
      const Judge::Element element = root_at(terms, leader, root);
      const auto bound = static_cast<float>(terms.may_return(element.path) ? judge.ceiling(element) * (1 + 1e-6) : 0);
      if (bound > 0) pile.add({&root, 1}, &bound, prospects.threshold());
      owner = next_owner(std::max(element.range.end, owner + 1));
    }
    prospects.add(std::move(pile));
    if (owner != kEnd) prospects.drain();
  }
}

}  // namespace mopsus::keyword
