#include "index/extract/worker/parts/bytes.h"

#include <sys/mman.h>

#include "index/text/utf8.h"

namespace mopsus::extract {

std::string from_utf16(std::u16string_view units) {
  std::string text;
  for (size_t at = 0; at < units.size(); ++at) {
    char32_t code = units[at];
    if ((code & 0xFC00) == 0xD800 && at + 1 < units.size() && (units[at + 1] & 0xFC00) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FF) << 10) + (units[++at] & 0x3FFU);
    }
    append_code_point(text, code >= 0xD800 && code < 0xE000 ? kReplacementCharacter : code);
  }
  return text;
}

std::string from_utf16_bytes(std::string_view little_endian_bytes) {
  std::u16string units(little_endian_bytes.size() / 2, u'\0');
  for (size_t i = 0; i < units.size(); ++i) units[i] = static_cast<char16_t>(u16_at(little_endian_bytes, 2 * i));
  return from_utf16(units);
}

std::string from_latin1(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) append_code_point(text, static_cast<unsigned char>(byte));
  return text;
}

WholeInput::WholeInput(const Input& input) {
  void* mapping = input.descriptor() < 0 ? MAP_FAILED
                                         : ::mmap(nullptr, input.size(), PROT_READ, MAP_PRIVATE, input.descriptor(), 0);
  if (mapping == MAP_FAILED) {
    bytes_ = input.read(0, input.size(), buffer_);
  } else {
    mapping_ = mapping;
    bytes_ = {static_cast<const char*>(mapping), input.size()};
  }
}

WholeInput::~WholeInput() {
  if (mapping_ != nullptr) ::munmap(mapping_, bytes_.size());
}

}  // namespace mopsus::extract
