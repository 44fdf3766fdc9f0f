#pragma once

#include <cstddef>
#include <cstdint>

namespace mopsus {

inline size_t packed_size(size_t count, uint32_t width) { return (count * width + 7) / 8; }

/// Writes the lowest `width` bits of each value, one after another. Up to 8 bytes past the returned end are touched.
uint8_t* pack_bits(const uint32_t* values, size_t count, uint32_t width, uint8_t* out);

/// The same for values of up to 56 bits.
uint8_t* pack_bits(const uint64_t* values, size_t count, uint32_t width, uint8_t* out);

/// Undoes pack_bits. Both functions may read 48 bytes past the packed ones, and fill `out` to a multiple of eight.
struct Unpacker {
  void (*values)(const uint8_t* in, uint32_t count, uint32_t width, uint32_t* out);
  /// out[i] = out[i - 1] + value[i] + 1, where out[-1] is `before`. Sums wrap around.
  void (*sums)(const uint8_t* in, uint32_t count, uint32_t width, uint32_t before, uint32_t* out);
};

extern const Unpacker kPortableUnpacker;

/// The fastest that this processor runs; the portable one if MOPSUS_PORTABLE is set in the environment.
Unpacker fastest_unpacker();
inline const Unpacker& unpacker() {
  static const Unpacker chosen = fastest_unpacker();
  return chosen;
}

}  // namespace mopsus
