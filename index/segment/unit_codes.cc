#include "index/segment/unit_codes.h"

#include <array>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "index/segment/vectorised.h"

namespace mopsus {
namespace {

#ifdef __x86_64__
/// Compares the codes of a group at once, and deals the answers out to its holders' bits.
__attribute__((target("avx2,bmi2"))) void keep_cheap_wide(UnitBits bits, const uint8_t* codes, uint32_t last,
                                                          uint32_t shift, uint32_t most, std::span<uint64_t> units) {
  const __m256i half = _mm256_set1_epi8(static_cast<char>(UnitCodes::kLastClass << shift));
  const __m256i limit = _mm256_set1_epi8(static_cast<char>(most << shift));
  for (size_t group = 0; group < units.size(); ++group) {
    const auto* const first = reinterpret_cast<const __m256i*>(codes + std::min(bits.before(group), last));
    uint64_t cheap = 0;
    for (uint32_t i = 0; i < 2; ++i) {
      const __m256i classes = _mm256_and_si256(_mm256_loadu_si256(first + i), half);
      const uint32_t found = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(classes, limit), limit));
      cheap |= uint64_t{found} << (32 * i);
    }
    units[group] &= _pdep_u64(cheap, bits.holders(group));
  }
}
#endif

}  // namespace

void UnitCodes::read(const uint32_t* units, size_t count, uint32_t* codes) const {
  vectorised([units, count, codes, self = *this] {
#pragma clang loop vectorize(disable) unroll_count(2)
    for (size_t i = 0; i < count; ++i) {
      const uint32_t code = self.codes_[std::min(self.bits_.rank(units[i]), self.last_)];
      codes[i] = code | (self.bits_.has(units[i]) ^ 1) * kAbsent;
    }
  });
}

void UnitCodes::read_holders(const uint32_t* units, size_t count, uint32_t* codes) const {
  vectorised([units, count, codes, self = *this] {
#pragma clang loop vectorize(disable) unroll_count(4)
    for (size_t i = 0; i < count; ++i) codes[i] = self.codes_[std::min(self.bits_.rank(units[i]), self.last_)];
  });
}

uint32_t UnitCodes::class_of_share(Half half, double share) const {
  // A few stretches, since each costs a miss of the cache.
  constexpr uint32_t kStretches = 4, kStretch = 64;
  std::array<uint32_t, kLastClass + 1> counts{};
  for (uint32_t stretch = 0; stretch < kStretches; ++stretch) {
    for (uint32_t i = 0; i < kStretch; ++i)
      ++counts[class_in(codes_[std::min(last_ / kStretches * stretch + i, last_)], half)];
  }
  uint32_t found = 0;
  for (uint32_t within = counts[0]; found < kLastClass && within < share * kStretches * kStretch;)
    within += counts[++found];
  return found;
}

void UnitCodes::keep_cheap(Half half, uint32_t most, std::span<uint64_t> units) const {
#ifdef __x86_64__
  static const bool wide = has_wide_vectors();
  if (wide) return keep_cheap_wide(bits_, codes_, last_, static_cast<uint32_t>(half), most, units);
#endif
  for (size_t group = 0; group < units.size(); ++group) {
    units[group] &= bits_.holders(group);
    for (uint64_t rest = units[group]; rest != 0; rest &= rest - 1) {
      const uint32_t bit = std::countr_zero(rest);
      if (class_in(codes_[std::min(bits_.rank(group * 64 + bit), last_)], half) > most)
        units[group] ^= uint64_t{1} << bit;
    }
  }
}

}  // namespace mopsus
