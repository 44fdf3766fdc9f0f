#pragma once

#include <span>
#include <vector>

#include "index/segment/unit_codes.h"

namespace mopsus::keyword {

/// The units that hold some very frequent terms, handed out by how well they hold them. It works on 64 units at a
/// time, so the many that can never be among the best are not looked at one by one.
class UnitSieve {
 public:
  struct Limit {
    UnitCodes codes;
    uint32_t most_class;
  };

  /// Starts with the units that are in all of `sets`.
  UnitSieve(std::span<const UnitBits> sets, uint32_t unit_count);

  /// How many units are left.
  size_t size() const { return size_; }

  /// Takes out the units that are within all limits, and returns how many they are. They are then given by next().
  size_t take(UnitCodes::Half half, std::span<const Limit> limits);

  /// Writes some more of the units that were taken: `room` at most, which is 64 or more. Returns 0 after the last.
  uint32_t next(uint32_t* units, uint32_t room);

 private:
  std::vector<uint64_t> left_, taken_;
  size_t size_;
  size_t group_ = 0;
};

}  // namespace mopsus::keyword
