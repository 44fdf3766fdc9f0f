#pragma once

#include <cstdint>
#include <span>

#include "index/segment/checked_bytes.h"
#include "index/segment/format.h"
#include "index/segment/ids.h"

namespace mopsus {

/// Numbers the roots and their children, in document order. Most data keeps its records as children of the root, and
/// this table takes any element to its record without a walk through the node table, which is far larger.
/// An element belongs to the last such unit at or before it, so a root's unit has the root alone.
class UnitTable {
 public:
  UnitTable(const CheckedBytes& bytes, const format::NodeLayout& layout)
      : bytes_(&bytes), ranks_(layout.unit_ranks), lengths_(layout.unit_lengths), count_(layout.unit_count) {}

  uint32_t size() const { return count_; }

  /// Gives the unit of each of some sorted nodes.
  void map(std::span<const NodeId> nodes, uint32_t* units) const;

  /// A code for each unit from `first` to `last`, indexed by unit: Impacts::ratio of it is no more than the length.
  const uint8_t* length_codes(uint32_t first, uint32_t last) const {
    return bytes_->range(lengths_ + first, uint64_t{last} - first + 1) - first;
  }

 private:
  const CheckedBytes* bytes_;
  uint64_t ranks_;
  uint64_t lengths_;
  uint32_t count_;
};

}  // namespace mopsus
