#include "index/segment/unit_table.h"

#include <algorithm>
#include <bit>

#include "index/segment/list_format.h"

namespace mopsus {
namespace {

using format::UnitRank;

__attribute__((always_inline)) inline void map_portably(const uint8_t* ranks, std::span<const NodeId> nodes,
                                                        uint32_t* units) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    units[i] = load<UnitRank>(ranks + nodes[i] / 32 * sizeof(UnitRank)).unit_of(nodes[i]);
  }
}

#ifdef __x86_64__
__attribute__((target("popcnt,bmi2"))) void map_fast(const uint8_t* ranks, std::span<const NodeId> nodes,
                                                     uint32_t* units) {
  map_portably(ranks, nodes, units);
}
#endif

}  // namespace

void UnitTable::map(std::span<const NodeId> nodes, uint32_t* units) const {
  if (nodes.empty()) return;
  const uint64_t first = nodes.front() / 32 * sizeof(UnitRank);
  const uint8_t* ranks = bytes_->range(ranks_ + first, (nodes.back() / 32 + 1) * sizeof(UnitRank) - first) - first;
#ifdef __x86_64__
  static const bool fast = __builtin_cpu_supports("popcnt") && __builtin_cpu_supports("bmi2");
  fast ? map_fast(ranks, nodes, units) : map_portably(ranks, nodes, units);
#else
  map_portably(ranks, nodes, units);
#endif
  uint32_t wrong = units[nodes.size() - 1] >= count_ ? 1 : 0;
  for (size_t i = 1; i < nodes.size(); ++i) wrong |= units[i] < units[i - 1] ? 1 : 0;
  if (wrong != 0) bytes_->fail("the table of units is out of order");
}

}  // namespace mopsus
