#pragma once

#include <array>
#include <cstdint>

#include "index/segment/checked_bytes.h"

namespace mopsus {

/// For each unit, roughly how often it holds a very frequent word: three bit planes, interleaved 64 units at a time.
/// The three bits are 0 for not at all, and otherwise a place in kLargestFrequency.
class UnitPlanes {
 public:
  static constexpr uint32_t kPlanes = 3;
  static constexpr std::array<uint32_t, 8> kLargestFrequency = {0, 1, 2, 3, 4, 6, 10, UINT32_MAX};

  static size_t words_for(uint32_t units) { return size_t{units / 64 + 1} * kPlanes; }

  /// Null bytes stand for a word without planes.
  explicit UnitPlanes(const uint8_t* bytes = nullptr) : bytes_(bytes) {}
  explicit operator bool() const { return bytes_ != nullptr; }

  /// A bit for each of the units from 64 × `group` on that holds the word.
  uint64_t holders(size_t group) const { return word(group, 0) | word(group, 1) | word(group, 2); }

  uint32_t frequency_class(uint32_t unit) const {
    const auto bit = [&](uint32_t plane) {
      return ((bytes_[(unit / 64 * kPlanes + plane) * 8 + unit % 64 / 8] >> (unit % 8)) & 1U) << plane;
    };
    return bit(0) | bit(1) | bit(2);
  }

 private:
  uint64_t word(size_t group, uint32_t plane) const { return load<uint64_t>(bytes_ + (group * kPlanes + plane) * 8); }

  const uint8_t* bytes_;
};

}  // namespace mopsus
