#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "index/extract/source/input.h"

namespace mopsus::extract {

// Reading binary records. Whatever lies past the end reads as zero or as nothing, so a wrong offset does no harm.

template <typename Number>
Number little_endian(std::string_view bytes, uint64_t at) {
  Number number{};
  if (at < bytes.size() && sizeof number <= bytes.size() - at) std::memcpy(&number, bytes.data() + at, sizeof number);
  return number;
}

inline uint32_t u8_at(std::string_view bytes, uint64_t at) { return little_endian<uint8_t>(bytes, at); }
inline uint32_t u16_at(std::string_view bytes, uint64_t at) { return little_endian<uint16_t>(bytes, at); }
inline uint32_t u32_at(std::string_view bytes, uint64_t at) { return little_endian<uint32_t>(bytes, at); }

inline std::string_view slice(std::string_view bytes, uint64_t at, uint64_t size = UINT64_MAX) {
  return at < bytes.size() ? bytes.substr(at, size) : std::string_view();
}

std::string from_utf16(std::u16string_view units);
std::string from_utf16_bytes(std::string_view little_endian_bytes);
std::string from_latin1(std::string_view bytes);

/// All of an input in one piece, for libraries that need it so. A file that shrinks while it is mapped ends the
/// worker, and costs no more than that.
class WholeInput {
 public:
  explicit WholeInput(const Input& input);
  ~WholeInput();
  WholeInput(const WholeInput&) = delete;
  WholeInput& operator=(const WholeInput&) = delete;

  std::string_view bytes() const { return bytes_; }

 private:
  std::string_view bytes_;
  std::string buffer_;
  void* mapping_ = nullptr;
};

}  // namespace mopsus::extract
