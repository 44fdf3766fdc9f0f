#include "index/segment/unit_table.h"

#include <bit>

#include "index/segment/lanes.h"
#include "index/segment/vectorised.h"

namespace mopsus {

using format::UnitRank;

UnitTable::Ranks UnitTable::ranks_between(NodeId first, NodeId last) const {
  if (count_ == 0) bytes_->fail("it has elements but no units");
  const uint64_t start = first / 32 * sizeof(UnitRank);
  Ranks ranks;
  ranks.ranks_ = bytes_->range(ranks_ + start, (last / 32 + 1) * sizeof(UnitRank) - start) - start;
  ranks.last_ = count_ - 1;
  return ranks;
}

void UnitTable::Ranks::map(const NodeId* nodes, size_t count, uint32_t* units) const {
  lanes::rank(ranks_, nodes, count, last_, units);
}

void UnitTable::map(std::span<const NodeId> nodes, uint32_t* units) const {
  if (nodes.empty()) return;
  ranks_between(nodes.front(), nodes.back()).map(nodes.data(), nodes.size(), units);
  const uint32_t wrong = vectorised([size = nodes.size(), units] {
    uint32_t falls = 0;
    for (size_t i = 1; i < size; ++i) falls |= units[i] < units[i - 1] ? 1 : 0;
    return falls;
  });
  if (wrong != 0) bytes_->fail("the table of units is out of order");
}

NodeId UnitTable::first_node(uint32_t unit) const {
  const auto at = [&](uint32_t index) { return bytes_->read<UnitRank>(ranks_ + uint64_t{index} * sizeof(UnitRank)); };
  // Units are mostly of like sizes, so a guess by proportion lands near. The search widens from there.
  const uint32_t groups = node_count_ / 32 + 1;
  auto low = static_cast<uint32_t>(uint64_t{unit} * groups / std::max(count_, unit + 1));
  uint32_t count = 1;
  for (; low > 0 && at(low).before > unit; count *= 8) low -= std::min(low, count * 8);
  while (low + count < groups && at(low + count).before <= unit) count *= 8;
  for (count = std::min(count, groups - low); count > 1; count -= count / 2)
    low += at(low + count / 2).before <= unit ? count / 2 : 0;

  const UnitRank rank = at(low);
  uint32_t starts = rank.starts;
  for (uint32_t skip = unit - rank.before; skip > 0 && starts != 0; --skip) starts &= starts - 1;
  const NodeId node = low * 32 + std::countr_zero(starts);
  if (starts == 0 || node >= node_count_) bytes_->fail("a unit has no element");
  return node;
}

}  // namespace mopsus
