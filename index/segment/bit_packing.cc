#include "index/segment/bit_packing.h"

#include <array>
#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "index/segment/checked_bytes.h"
#include "index/segment/vectorised.h"

namespace mopsus {
namespace {

template <typename T>
__attribute__((always_inline)) inline uint8_t* pack(const T* values, size_t count, uint32_t width, uint8_t* out) {
  uint64_t pending = 0;
  uint32_t filled = 0;
  const auto put = [&](uint64_t bits, uint32_t size) {
    pending |= bits << filled;
    filled += size;
    std::memcpy(out, &pending, sizeof pending);
    out += filled / 8;
    pending >>= filled & ~7U;
    filled %= 8;
  };
  size_t i = 0;
  for (; width <= 14 && i + 4 <= count; i += 4) {
    const uint64_t low = values[i] | uint64_t{values[i + 1]} << width,
                   high = values[i + 2] | uint64_t{values[i + 3]} << width;
    put(low | high << 2 * width, 4 * width);
  }
  for (; i < count; ++i) put(values[i], width);
  return out + (filled > 0 ? 1 : 0);
}

uint32_t value_at(const uint8_t* in, uint32_t index, uint32_t width) {
  const size_t bit = size_t{index} * width;
  return static_cast<uint32_t>((load<uint64_t>(in + bit / 8) >> (bit % 8)) & ((uint64_t{1} << width) - 1));
}

void portable_values(const uint8_t* in, uint32_t count, uint32_t width, uint32_t* out) {
  for (uint32_t i = 0; i < count; ++i) out[i] = value_at(in, i, width);
}

void portable_sums(const uint8_t* in, uint32_t count, uint32_t width, uint32_t before, uint32_t* out) {
  for (uint32_t i = 0; i < count; ++i) out[i] = before += value_at(in, i, width) + 1;
}

#ifdef __x86_64__
// Eight values fill `width` whole bytes. Each half of a vector takes four of them: a shuffle moves the four bytes that
// hold a value into its lane, and a shift and a mask trim it. A value of more than 25 bits can span five bytes.
constexpr uint32_t kWidestVector = 25;

struct Plan {
  std::array<uint8_t, 32> shuffle;
  std::array<uint32_t, 8> shifts;
};

constexpr auto kPlans = [] {
  std::array<Plan, kWidestVector + 1> plans{};
  for (uint32_t width = 0; width <= kWidestVector; ++width) {
    for (uint32_t lane = 0; lane < 8; ++lane) {
      const uint32_t bit = lane * width - (lane < 4 ? 0 : width / 2 * 8);
      for (uint32_t byte = 0; byte < 4; ++byte) plans[width].shuffle[lane * 4 + byte] = bit / 8 + byte;
      plans[width].shifts[lane] = bit % 8;
    }
  }
  return plans;
}();

template <bool Sum>
__attribute__((target("avx2"))) void avx2_unpack(const uint8_t* in, uint32_t count, uint32_t width, uint32_t before,
                                                 uint32_t* out) {
  const __m256i shuffle = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(kPlans[width].shuffle.data()));
  const __m256i shifts = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(kPlans[width].shifts.data()));
  const __m256i mask = _mm256_set1_epi32((1 << width) - 1);
  __m256i base =
      _mm256_add_epi32(_mm256_set1_epi32(static_cast<int>(before)), _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 8));
  for (uint32_t i = 0; i < count; i += 8, in += width) {
    __m256i values =
        _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(in + width / 2), reinterpret_cast<const __m128i*>(in));
    values = _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(values, shuffle), shifts), mask);
    if constexpr (Sum) {
      values = _mm256_add_epi32(values, _mm256_slli_si256(values, 4));
      values = _mm256_add_epi32(values, _mm256_slli_si256(values, 8));
      const __m256i half_totals = _mm256_shuffle_epi32(values, 0xFF);
      values = _mm256_add_epi32(values, _mm256_permute2x128_si256(half_totals, half_totals, 0x08));
      const __m256i total = _mm256_permutevar8x32_epi32(values, _mm256_set1_epi32(7));
      values = _mm256_add_epi32(values, base);
      base = _mm256_add_epi32(base, _mm256_add_epi32(total, _mm256_set1_epi32(8)));
    }
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + i), values);
  }
}

void avx2_values(const uint8_t* in, uint32_t count, uint32_t width, uint32_t* out) {
  width <= kWidestVector ? avx2_unpack<false>(in, count, width, 0, out) : portable_values(in, count, width, out);
}

void avx2_sums(const uint8_t* in, uint32_t count, uint32_t width, uint32_t before, uint32_t* out) {
  width <= kWidestVector ? avx2_unpack<true>(in, count, width, before, out)
                         : portable_sums(in, count, width, before, out);
}
#endif

}  // namespace

const Unpacker kPortableUnpacker = {portable_values, portable_sums};

Unpacker fastest_unpacker() {
#ifdef __x86_64__
  if (has_wide_vectors()) return {avx2_values, avx2_sums};
#endif
  return kPortableUnpacker;
}

uint8_t* pack_bits(const uint32_t* values, size_t count, uint32_t width, uint8_t* out) {
  return vectorised([=] { return pack(values, count, width, out); });
}
uint8_t* pack_bits(const uint64_t* values, size_t count, uint32_t width, uint8_t* out) {
  return vectorised([=] { return pack(values, count, width, out); });
}

}  // namespace mopsus
