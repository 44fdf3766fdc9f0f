#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/value/item.h"
#include "index/segment/ids.h"

namespace mopsus::path {

/// 96 bits of hash stand for a combination of values, so two of a billion would meet once in 10^11 tables.
struct Combination {
  uint64_t high = 0;
  uint32_t low = 0;

  /// One key's value. Text that is a number counts as that number, so that `year = 2008` finds it however it is
  /// written.
  static Combination of(const Item& value, size_t key);

  /// Sums do not depend on the order of the keys, so two authors are one combination whichever comes first.
  Combination plus(const Combination& other) const { return {high + other.high, low + other.low}; }
};

/// From combinations of values to the records of one segment, read in place. docs/path-engine.md has the format.
class RefinedTable {
 public:
  struct Entry {
    uint64_t high = 0;
    uint32_t low = 0;
    NodeId record = 0;

    auto operator<=>(const Entry&) const = default;
  };

  /// Nothing if the bytes are not a whole table of this version. `owner` keeps them alive.
  static std::optional<RefinedTable> open(std::string_view bytes, std::shared_ptr<const void> owner);

  /// In rising order. Nothing if that part of the table is damaged.
  std::optional<std::vector<NodeId>> find(Combination sought) const;

  /// The records with too many combinations to list, which each query has to test.
  const std::vector<NodeId>& crowded() const { return crowded_; }

 private:
  RefinedTable() = default;

  std::shared_ptr<const void> owner_;
  std::string_view buckets_;
  std::string_view entries_;
  uint32_t shift_ = 0;
  std::vector<NodeId> crowded_;
};

class RefinedTableBuilder {
 public:
  /// Records come in rising order, each with its values for each key.
  void add(NodeId record, std::span<const std::vector<Combination>> values);

  /// The bytes for RefinedTable::open.
  std::string finish();

 private:
  std::vector<RefinedTable::Entry> entries_;
  std::vector<NodeId> crowded_;
};

}  // namespace mopsus::path
