#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace mopsus {

inline constexpr char32_t kReplacementCharacter = 0xFFFD;

inline bool is_continuation_byte(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// Reads the code point at `at`, which is inside `text`, and moves past it. An invalid byte reads as U+FFFD.
inline char32_t next_code_point(std::string_view text, size_t& at) {
  const auto lead = static_cast<unsigned char>(text[at++]);
  if (lead < 0x80) return lead;
  const size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || at + more > text.size()) return kReplacementCharacter;
  char32_t code = lead & (0x3FU >> more);
  for (size_t i = 0; i < more; ++i) {
    if (!is_continuation_byte(text[at + i])) return kReplacementCharacter;
    code = code << 6 | (static_cast<unsigned char>(text[at + i]) & 0x3FU);
  }
  constexpr char32_t kSmallest[] = {0, 0x80, 0x800, 0x10000};
  if (code < kSmallest[more] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return kReplacementCharacter;
  at += more;
  return code;
}

void append_code_point(std::string& text, char32_t code);

size_t count_code_points(std::string_view text);

/// The longest start of `text` with at most `bytes` bytes that ends between code points.
std::string_view utf8_prefix(std::string_view text, size_t bytes);

}  // namespace mopsus
