#include "index/extract/tree/clean_text.h"

#include "index/extract/source/ascii.h"
#include "index/extract/source/decoder.h"
#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

constexpr std::string_view kLigatures[] = {"ff", "fi", "fl", "ffi", "ffl", "st", "st"};

bool is_invisible(char32_t code) {
  return code == 0xAD || code == 0x2060 || code == 0xFEFF || code == 0x200E || code == 0x200F ||
         (code >= 0x202A && code <= 0x202E);
}

/// Of the terminal colour code, such as logs have, that follows an escape character; 0 if there is none.
size_t colour_code_size(std::string_view text) {
  const size_t end =
      text.starts_with('[') ? text.substr(0, 32).find_first_not_of("0123456789;:?", 1) : std::string_view::npos;
  return end != std::string_view::npos && is_letter(text[end]) ? end + 1 : 0;
}

void append_space(std::string& out, char32_t code, Spacing spacing) {
  if (spacing == Spacing::kKeep) {
    out += code == '\n' || code == '\t' ? static_cast<char>(code) : ' ';
  } else if (!out.empty() && !is_space(out.back())) {
    out += ' ';
  }
}

}  // namespace

void append_clean(std::string& out, std::string_view text, Spacing spacing) {
  const auto is_visible_ascii = [](char c) { return c > ' ' && c < 0x7F; };
  for (size_t at = 0; at < text.size();) {
    size_t start = at;
    while (at < text.size() && (is_visible_ascii(text[at]) || (text[at] == ' ' && at > start && text[at - 1] != ' ')))
      ++at;
    out.append(text, start, at - start);
    if (at == text.size()) break;

    start = at;
    const char32_t code = next_code_point(text, at);
    if (code == 0x1B && colour_code_size(text.substr(at)) > 0) {
      at += colour_code_size(text.substr(at));
    } else if (code <= ' ' || (code >= 0x7F && code <= 0xA0) || code == 0xFFFE || code == 0xFFFF) {
      append_space(out, code, spacing);
    } else if (code >= 0xFB00 && code <= 0xFB06) {
      out += kLigatures[code - 0xFB00];
    } else if (at == start + 1) {
      append_code_point(out, western_character(static_cast<unsigned char>(text[start])));
    } else if (!is_invisible(code)) {
      out.append(text, start, at - start);
    }
  }
}

std::string cleaned(std::string_view text) {
  std::string out;
  append_clean(out, text, Spacing::kCollapse);
  if (out.ends_with(' ')) out.pop_back();
  return out;
}

}  // namespace mopsus::extract
