#pragma once

#include <cstdint>

#include "index/segment/position.h"

namespace mopsus {

// A position is stored as one varint. The lowest bit tells text (0) from attribute (1). Text stores its distance from
// the position before it. An attribute interleaves slot and offset, so that small ones of both fit in one byte.

inline uint32_t encode_position(Position position, uint32_t previous_offset) {
  const uint32_t offset = position.offset();
  if (!position.is_attribute()) return (offset - previous_offset) << 1;
  const uint32_t slot = position.slot();
  return 1 | (slot & 7) << 1 | (offset & 63) << 4 | (slot >> 3) << 10 | (offset >> 6) << 18;
}

inline Position decode_position(uint32_t code, uint32_t previous_offset) {
  if ((code & 1) == 0) return Position::in_text((previous_offset + (code >> 1)) & INT32_MAX);
  return Position::in_attribute(((code >> 1) & 7) | ((code >> 10) & 255) << 3, ((code >> 4) & 63) | (code >> 18) << 6);
}

}  // namespace mopsus
