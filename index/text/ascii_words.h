#pragma once

#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

// Tells the bytes of ASCII words from others, many at a time.

namespace mopsus {

#ifdef __SSE2__
namespace ascii_words {

inline __m128i load_16(const char* bytes) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes)); }

inline __m128i between(__m128i bytes, char first, char last) {
  const __m128i shifted = _mm_add_epi8(bytes, _mm_set1_epi8(static_cast<char>(0x80 - first)));
  return _mm_cmplt_epi8(shifted, _mm_set1_epi8(static_cast<char>(0x80 + last - first + 1)));
}

/// Setting this bit lowers an ASCII letter and leaves a digit as it is.
inline __m128i lowered(__m128i bytes) { return _mm_or_si128(bytes, _mm_set1_epi8(0x20)); }

/// A bit for each byte that is an ASCII letter or digit.
inline uint32_t alphanumeric(__m128i bytes) {
  return _mm_movemask_epi8(_mm_or_si128(between(lowered(bytes), 'a', 'z'), between(bytes, '0', '9')));
}

}  // namespace ascii_words
#endif

/// A bit for each byte.
struct ByteKinds {
  uint64_t alphanumeric = 0;
  uint64_t beyond_ascii = 0;
};

inline ByteKinds kinds_of_64(const char* bytes) {
  ByteKinds kinds;
#ifdef __SSE2__
  for (uint32_t at = 0; at < 64; at += 16) {
    const __m128i some = ascii_words::load_16(bytes + at);
    kinds.alphanumeric |= uint64_t{ascii_words::alphanumeric(some)} << at;
    kinds.beyond_ascii |= uint64_t{static_cast<uint32_t>(_mm_movemask_epi8(some))} << at;
  }
#else
  for (uint32_t at = 0; at < 64; ++at) {
    const auto byte = static_cast<uint8_t>(bytes[at]);
    kinds.alphanumeric |= uint64_t{(byte | 0x20U) - 'a' < 26U || byte - uint32_t{'0'} < 10U} << at;
    kinds.beyond_ascii |= static_cast<uint64_t>(byte >> 7) << at;
  }
#endif
  return kinds;
}

}  // namespace mopsus
