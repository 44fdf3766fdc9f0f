#include "index/keyword/unit_judge.h"

#include <algorithm>

namespace mopsus::keyword {

UnitJudge::UnitJudge(SegmentTerms& terms, Judge& judge, const ScoreBounds& bounds)
    : terms_(terms), nodes_(terms.segment().nodes()), table_(terms.segment().units()), judge_(judge), bounds_(bounds) {}

/// Remembers the last few, since each is asked for when it is prepared and again when it is judged.
NodeId UnitJudge::first_node(uint32_t unit) {
  auto& [known, node] = first_nodes_[unit % first_nodes_.size()];
  if (known != unit + 1) node = table_.first_node(unit);
  known = unit + 1;
  return node;
}

void UnitJudge::prefetch(NodeId node) {
  nodes_.prefetch(node);
  if (judge_.parties().size() == 1) return;
  for (const Judge::Party& party : judge_.parties()) {
    if (terms_.is_stored(party.term) && (party.units == nullptr || (terms_.plan().required & only(party.term)) != 0))
      terms_.list(party.term).stored()->prefetch(node);
  }
}

bool UnitJudge::is_visible(NodeId node) const {
  const Mask& mask = *terms_.view().mask;
  return mask.shows_all() || mask.next_visible(node) == node;
}

void UnitJudge::record(uint32_t unit, uint32_t frequency) {
  const NodeId node = first_node(unit);
  if (!is_visible(node)) return;
  const NodeTable::Row row = nodes_.row(node);
  if (!terms_.returned()->named(row.path)) return;
  if (frequency == 0) frequency = terms_.list(judge_.leader()).count({node, row.end});
  judge_.offer({{node, row.end}, row.path, row.length, unit, frequency});
}

/// Judges `from`, and unless `once` its ancestors down to `floor`. `count` gives the leader's frequency in a range.
template <typename Count>
void UnitJudge::climb(NodeId from, NodeId floor, uint32_t unit, bool once, const Count& count) {
  for (NodeId node = from; node >= floor && node != kEnd;) {
    const NodeTable::Row row = nodes_.row(node);
    if (row.parent == kEnd) return;
    const NodeRange range{node, row.end};
    const bool satisfied =
        terms_.may_return(row.path) && judge_.offer({range, row.path, row.length, unit, count(range)});
    if (once || (satisfied && terms_.hits_are_smallest())) return;
    node = row.parent;
  }
}

void UnitJudge::listed(const UnitList& list, uint32_t posting, bool above) {
  const NodeId* const owners = list.owners();
  const NodeId owner = owners[posting];
  if (!is_visible(owner)) return;
  const auto count = [&](NodeRange range) {
    uint32_t end = posting + 1;
    if (owners[end] < range.end)
      end = std::lower_bound(owners + end, owners + list.starts()[list.size()], range.end) - owners;
    return list.sums()[end] - list.sums()[posting];
  };
  uint32_t unit = 0;
  table_.map({&owner, 1}, &unit);
  climb(above ? nodes_.parent(owner) : owner, posting > 0 ? owners[posting - 1] + 1 : 0, unit, !above, count);
}

void UnitJudge::inside(uint32_t unit) {
  const NodeId first = first_node(unit);
  if (!is_visible(first) || nodes_.parent(first) == kEnd) return;
  for (Judge::Party& party : judge_.parties()) {
    if (const UnitCodes codes = terms_.unit_codes(party.term))
      party.most_saturation = bounds_.most_saturation(codes, unit);
  }
  judge_.sum_up();
  TermList& list = terms_.list(judge_.leader());
  const NodeId end = nodes_.end(first);
  const bool once = terms_.owners_only(judge_.leader());
  for (NodeId floor = first, owner = list.first_from(floor); owner < end; owner = list.first_from(floor = owner + 1)) {
    const uint32_t own = list.stored()->frequency();
    climb(owner, floor, unit, once,
          [&](NodeRange range) { return range.end == range.begin + 1 ? own : list.count(range); });
  }
}

}  // namespace mopsus::keyword
