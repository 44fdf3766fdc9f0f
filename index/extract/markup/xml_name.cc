#include "index/extract/markup/xml_name.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>

#include "index/extract/source/ascii.h"
#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

constexpr size_t kLongestName = 80;

bool may_start_name(char32_t code) {
  if (code < 0x80) return is_letter(static_cast<char>(code)) || code == '_' || code == ':';
  constexpr char32_t kRanges[][2] = {{0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},
                                     {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
                                     {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};
  return std::any_of(std::begin(kRanges), std::end(kRanges),
                     [&](const auto& range) { return code >= range[0] && code <= range[1]; });
}

bool may_continue_name(char32_t code) {
  return may_start_name(code) || (code >= '0' && code <= '9') || code == '-' || code == '.' || code == 0xB7 ||
         (code >= 0x300 && code < 0x370) || code == 0x203F || code == 0x2040;
}

bool is_word_character(char32_t code) {
  const utf8proc_category_t category = utf8proc_category(static_cast<utf8proc_int32_t>(code));
  return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_ND;
}

/// So that a header with decomposed accents names the same element.
std::string composed(std::string_view text) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), static_cast<utf8proc_ssize_t>(text.size()),
                   &result, static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  if (size < 0) return std::string(text);
  std::string copy(reinterpret_cast<const char*>(result), static_cast<size_t>(size));
  std::free(result);
  return copy;
}

}  // namespace

bool is_xml_character(int64_t code) {
  if (code < ' ') return code == '\t' || code == '\n' || code == '\r';
  return code < 0xD800 || (code >= 0xE000 && code < 0xFFFE) || (code >= 0x10000 && code <= 0x10FFFF);
}

bool is_xml_name(std::string_view text) {
  size_t at = 0;
  if (text.empty() || !may_start_name(next_code_point(text, at))) return false;
  while (at < text.size()) {
    if (!may_continue_name(next_code_point(text, at))) return false;
  }
  return true;
}

std::string element_name(std::string_view label) {
  std::string normal;
  if (!std::all_of(label.begin(), label.end(), is_ascii)) label = normal = composed(label);
  std::string name;
  std::string_view joint;
  for (size_t at = 0; at < label.size() && name.size() < kLongestName;) {
    const char32_t code = next_code_point(label, at);
    if ((code == '_' || is_word_character(code)) && may_continue_name(code)) {
      name += !name.empty() ? joint : may_start_name(code) ? "" : "_";
      append_code_point(name, code);
      joint = {};
    } else {
      joint = code == '-' && joint.empty() ? "-" : "_";
    }
  }
  return name;
}

}  // namespace mopsus::extract
