#include "index/path/value/unicode.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "index/text/utf8.h"

namespace mopsus::path {
namespace {

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

std::string mapped(std::string_view text, int options) {
  if (is_ascii(text)) return (options & UTF8PROC_CASEFOLD) != 0 ? lower_case(text) : std::string(text);
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), static_cast<utf8proc_ssize_t>(text.size()),
                   &bytes, static_cast<utf8proc_option_t>(options | UTF8PROC_STABLE));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<const char*>(bytes), static_cast<size_t>(size));
}

std::string with_case(std::string_view text, bool upper) {
  std::string result;
  result.reserve(text.size());
  for (size_t at = 0; at < text.size();) {
    const auto c = static_cast<utf8proc_int32_t>(next_code_point(text, at));
    if (c < 0x80) {
      result += static_cast<char>(c >= (upper ? 'a' : 'A') && c <= (upper ? 'z' : 'Z') ? c ^ 0x20 : c);
    } else if (upper && c == 0xDF) {
      result += "SS";
    } else {
      append_code_point(result, static_cast<char32_t>(upper ? utf8proc_toupper(c) : utf8proc_tolower(c)));
    }
  }
  return result;
}

}  // namespace

std::string upper_case(std::string_view text) { return with_case(text, true); }

std::string lower_case(std::string_view text) { return with_case(text, false); }

std::optional<std::string> normalized(std::string_view text, std::string_view form) {
  if (form != "NFC" && form != "NFD" && form != "NFKC" && form != "NFKD") return std::nullopt;
  return mapped(text,
                (form.ends_with('C') ? UTF8PROC_COMPOSE : UTF8PROC_DECOMPOSE) | (form[2] == 'K' ? UTF8PROC_COMPAT : 0));
}

std::string simplified(std::string_view text, bool keep_case, bool keep_marks) {
  return mapped(text, UTF8PROC_COMPOSE | (keep_case ? 0 : UTF8PROC_CASEFOLD) | (keep_marks ? 0 : UTF8PROC_STRIPMARK));
}

}  // namespace mopsus::path
