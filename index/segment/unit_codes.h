#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

#include "index/segment/checked_bytes.h"

namespace mopsus {

/// A set of units with a bit for each, which also numbers its members. It owns nothing.
class UnitBits {
 public:
  static size_t groups_for(uint32_t units) { return units / 64 + 1; }

  UnitBits() = default;
  /// `words` has 64 bits for each group, and `ranks` two numbers: how many members come before each half.
  UnitBits(const void* words, const void* ranks)
      : words_(static_cast<const uint8_t*>(words)), ranks_(static_cast<const uint8_t*>(ranks)) {}

  const uint8_t* bytes() const { return words_; }
  uint64_t holders(size_t group) const { return load<uint64_t>(words_ + group * sizeof(uint64_t)); }
  uint32_t has(uint32_t unit) const { return up_to(unit) >> 31; }

  /// How many members come before this one.
  uint32_t rank(uint32_t member) const {
    return load_at<uint32_t>(ranks_, member / 32) + std::popcount(up_to(member)) - 1;
  }

  /// How many members come before a group of 64. Only stored sets know it for every group.
  uint32_t before(size_t group) const { return load_at<uint32_t>(ranks_, 2 * group); }

  /// The unit's bit on top, and below it those of the earlier units among its 32.
  uint32_t up_to(uint32_t unit) const { return load_at<uint32_t>(words_, unit / 32) << (~unit % 32); }

 private:
  const uint8_t* words_ = nullptr;
  const uint8_t* ranks_ = nullptr;
};

/// What a very frequent word can score in each unit, told without its list.
///
/// An element's cost is (1 + cost_per_word × length) / frequency, by which BM25 ranks under the segment's own
/// statistics. Each unit that holds the word has a byte with two classes of cost: its own, among units, in the low
/// half; and in the high half the least of any element in it, among the elements that own words.
class UnitCodes {
 public:
  enum class Half : uint8_t { kOwn = 0, kLeast = 4 };
  static constexpr uint32_t kLastClass = 15;
  /// Set in the code of a unit that does not hold the word.
  static constexpr uint32_t kAbsent = 256;

  static float cost_per_word(uint64_t elements, uint64_t words) {
    return 3 * static_cast<float>(elements) / static_cast<float>(words + 1);
  }

  /// Four classes to a doubling, from a half up.
  static uint8_t cost_class(float cost) {
    return std::clamp<int32_t>((std::bit_cast<int32_t>(cost) >> 21) - kCostBias, 0, kLastClass);
  }
  static float least_cost(uint32_t of_class) {
    return of_class == 0 ? 0 : std::bit_cast<float>((of_class + kCostBias) << 21);
  }
  static uint32_t class_in(uint32_t code, Half half) { return (code >> static_cast<uint32_t>(half)) & kLastClass; }

  /// The bits and ranks come first, and then the codes.
  static size_t index_bytes(uint32_t units) { return UnitBits::groups_for(units) * 2 * sizeof(uint64_t); }

  /// Stands for a word without codes.
  UnitCodes() = default;
  UnitCodes(const uint8_t* bytes, uint32_t size, uint32_t units)
      : bits_(bytes, bytes + UnitBits::groups_for(units) * sizeof(uint64_t)),
        codes_(bytes + index_bytes(units)),
        last_(static_cast<uint32_t>(size - index_bytes(units) - 1)) {}

  explicit operator bool() const { return codes_ != nullptr; }

  const UnitBits& bits() const { return bits_; }
  uint32_t size() const { return last_ + 1; }

  /// Gives the code of each unit.
  void read(const uint32_t* units, size_t count, uint32_t* codes) const;
  /// The same for less, if each of them holds the word.
  void read_holders(const uint32_t* units, size_t count, uint32_t* codes) const;

  /// The lowest class that about this share of the holders are within, by a sample.
  uint32_t class_of_share(Half half, double share) const;

  /// Clears the bits of all units but the holders whose class is `most` or lower.
  void keep_cheap(Half half, uint32_t most, std::span<uint64_t> units) const;

 private:
  static constexpr int32_t kCostBias = (126 << 2) - 1;

  UnitBits bits_;
  const uint8_t* codes_ = nullptr;
  uint32_t last_ = 0;
};

}  // namespace mopsus
