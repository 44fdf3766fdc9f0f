#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace mopsus {

/// What bounds the score of a word in some elements, whatever the cluster's statistics: for each class of frequency,
/// the smallest length per occurrence of any element, ancestors included, that holds the word that often.
struct Impacts {
  static constexpr uint32_t kClasses = 8;
  static constexpr std::array<uint32_t, kClasses> kLargestFrequency = {1, 2, 3, 4, 6, 10, 32, UINT32_MAX};
  static constexpr uint8_t kNone = 255;

  std::array<uint8_t, kClasses> codes = {kNone, kNone, kNone, kNone, kNone, kNone, kNone, kNone};

  /// No element of the class has fewer words per occurrence. Codes are small floating-point numbers, 16 to a doubling.
  static float ratio(uint8_t code) { return std::bit_cast<float>((uint32_t{code} + (127U << 4)) << 19); }

  void add(uint32_t frequency, uint32_t length) {
    constexpr uint8_t kClassOf[] = {0, 0, 1, 2, 3, 4, 4, 5, 5, 5, 5};
    uint8_t& least = codes[frequency <= 10 ? kClassOf[frequency] : frequency <= 32 ? 6 : 7];
    const float words = static_cast<float>(length) / static_cast<float>(frequency);
    const int code = static_cast<int>(std::bit_cast<uint32_t>(words) >> 19) - (127 << 4);
    if (code < least || least == kNone) least = static_cast<uint8_t>(code < 0 ? 0 : code >= kNone ? kNone - 1 : code);
  }

  void add(const Impacts& other) {
    for (uint32_t i = 0; i < kClasses; ++i) codes[i] = other.codes[i] < codes[i] ? other.codes[i] : codes[i];
  }
};

}  // namespace mopsus
