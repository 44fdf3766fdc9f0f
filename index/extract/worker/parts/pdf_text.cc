#include "index/extract/worker/parts/pdf_text.h"

#include <TextOutputDev.h>
#include <utf8proc.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <vector>

#include "index/extract/source/ascii.h"
#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

struct Line {
  std::u32string text;
  double font_size = 0;
  bool starts_block = false;
};

utf8proc_category_t category_of(char32_t code) { return utf8proc_category(static_cast<utf8proc_int32_t>(code)); }
bool is_alphabetic(char32_t code) {
  return category_of(code) >= UTF8PROC_CATEGORY_LU && category_of(code) <= UTF8PROC_CATEGORY_MN;
}
bool is_right_to_left(char32_t code) {
  return (code >= 0x590 && code < 0x900) || (code >= 0xFB1D && code < 0xFE00) || (code >= 0xFE70 && code < 0xFEFF);
}
bool is_left_to_right(char32_t code) {
  return (code >= '0' && code <= '9') || (is_alphabetic(code) && !is_right_to_left(code));
}

/// Chinese, Japanese and Thai have no spaces, so a line end there is none.
bool is_unspaced(char32_t code) {
  return (code >= 0xE00 && code < 0xE80) || (code >= 0x3000 && code < 0xA000) || (code >= 0xFF00 && code < 0xFFA0);
}

/// Reverses each stretch from one character that `belongs` to the last before one that `stops`.
void reverse_runs(std::u32string& text, bool (*belongs)(char32_t), bool (*stops)(char32_t)) {
  for (auto start = std::find_if(text.begin(), text.end(), belongs); start != text.end();) {
    auto end = std::find_if(start, text.end(), stops);
    while (!belongs(end[-1])) --end;
    std::reverse(start, end);
    start = std::find_if(end, text.end(), belongs);
  }
}

/// Glyphs come from left to right, also in Hebrew and Arabic.
void put_in_reading_order(std::u32string& text) {
  const auto reversed = std::count_if(text.begin(), text.end(), is_right_to_left);
  if (reversed == 0) return;
  if (reversed < std::count_if(text.begin(), text.end(), is_left_to_right))
    return reverse_runs(text, is_right_to_left, is_left_to_right);
  std::reverse(text.begin(), text.end());
  reverse_runs(text, is_left_to_right, is_right_to_left);
}

/// Some fonts give each half of a UTF-16 pair a glyph of its own.
void append_unit(std::u32string& text, char32_t code) {
  if (code >> 10 == 0xDC00 >> 10 && !text.empty() && text.back() >> 10 == 0xD800 >> 10) {
    text.back() = 0x10000 + ((text.back() & 0x3FF) << 10) + (code & 0x3FF);
  } else {
    text += code;
  }
}

Line read_line(const TextLine& source) {
  Line line;
  for (const TextWord* word = source.getWords(); word != nullptr; word = word->getNext()) {
    for (int i = 0; i < word->getLength(); ++i) append_unit(line.text, static_cast<char32_t>(*word->getChar(i)));
    if (word->hasSpaceAfter() && word->getNext() != nullptr) line.text += U' ';
    line.font_size = std::max(line.font_size, word->getFontSize());
  }
  put_in_reading_order(line.text);
  return line;
}

std::string to_utf8(std::u32string_view codes) {
  std::string text;
  for (const char32_t code : codes) {
    // Fonts map some glyphs to radicals, or to the shapes that Arabic letters take, in place of the characters.
    const bool is_shape = (code >= 0x2F00 && code < 0x2FE0) || (code >= 0xFB1D && is_right_to_left(code));
    utf8proc_int32_t parts[20];
    const utf8proc_ssize_t count =
        !is_shape
            ? 0
            : utf8proc_decompose_char(static_cast<utf8proc_int32_t>(code), parts, 20,
                                      static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT), nullptr);
    for (utf8proc_ssize_t i = 0; i < std::min<utf8proc_ssize_t>(count, 20); ++i)
      append_code_point(text, static_cast<char32_t>(parts[i]));
    if (count <= 0)
      append_code_point(text, code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? kReplacementCharacter : code);
  }
  return text;
}

std::u32string_view letters_before(std::u32string_view text, size_t end) {
  size_t start = end;
  while (start > 0 && is_alphabetic(text[start - 1])) --start;
  return text.substr(start, end - start);
}

std::u32string_view letters_from(std::u32string_view text, size_t start) {
  size_t end = start;
  while (end < text.size() && is_alphabetic(text[end])) ++end;
  return text.substr(start, end - start);
}

/// The words such as "well-known" that the page has within a line: their hyphen is their own.
std::unordered_set<std::u32string> compounds_in(const std::vector<Line>& lines) {
  std::unordered_set<std::u32string> compounds;
  for (const Line& line : lines) {
    for (size_t at = line.text.find(U'-'); at != std::u32string::npos; at = line.text.find(U'-', at + 1)) {
      compounds.insert(
          std::u32string(letters_before(line.text, at)).append(U"-").append(letters_from(line.text, at + 1)));
    }
  }
  return compounds;
}

bool ends_in_hyphen(std::u32string_view line) {
  return line.size() > 1 && (line.back() == U'-' || line.back() == 0xAD || line.back() == 0x2010) &&
         is_alphabetic(line[line.size() - 2]);
}

bool breaks_word(std::u32string_view line, std::u32string_view next,
                 const std::unordered_set<std::u32string>& compounds) {
  if (line.back() == 0xAD) return true;
  const std::u32string_view start = letters_before(line, line.size() - 1);
  const bool capitals = category_of(start.back()) == UTF8PROC_CATEGORY_LU && next.size() > 1 &&
                        category_of(next[1]) == UTF8PROC_CATEGORY_LU;
  if (start.size() < 2 || (category_of(next[0]) != UTF8PROC_CATEGORY_LL && !capitals)) return false;
  return !compounds.contains(std::u32string(start).append(U"-").append(letters_from(next, 0)));
}

/// poppler parts blocks at a new column, and in widely spaced text at every line.
bool continues_sentence(const Line& line, const Line& next) {
  const char32_t last = line.text.back();
  if (std::abs(line.font_size - next.font_size) > 0.1 * line.font_size ||
      std::u32string_view(U".!?:。").find(last) != std::u32string_view::npos) {
    return false;
  }
  constexpr size_t kFullLine = 50;
  return category_of(next.text[0]) == UTF8PROC_CATEGORY_LL ||
         line.text.size() >= (is_unspaced(last) ? kFullLine / 3 : kFullLine);
}

}  // namespace

bool write_pdf_text(TextPage& page, Flow& flow) {
  std::vector<Line> lines;
  for (const TextFlow* column = page.getFlows(); column != nullptr; column = column->getNext()) {
    for (const TextBlock* block = column->getBlocks(); block != nullptr; block = block->getNext()) {
      for (const TextLine* source = block->getLines(); source != nullptr; source = source->getNext()) {
        Line line = read_line(*source);
        line.starts_block = source == block->getLines();
        if (!line.text.empty()) lines.push_back(std::move(line));
      }
    }
  }

  const std::unordered_set<std::u32string> compounds = compounds_in(lines);
  for (size_t i = 0; i < lines.size(); ++i) {
    std::u32string_view text = lines[i].text;
    const Line* next = i + 1 < lines.size() ? &lines[i + 1] : nullptr;
    const bool goes_on = next != nullptr && (!next->starts_block || continues_sentence(lines[i], *next));
    const bool hyphenated = goes_on && ends_in_hyphen(text);
    if (hyphenated && breaks_word(text, next->text, compounds)) text.remove_suffix(1);
    flow.text(to_utf8(text));
    if (!goes_on) {
      flow.end_paragraph();
    } else if (!hyphenated && !(is_unspaced(text.back()) && is_unspaced(next->text[0]))) {
      flow.text(" ");
    }
  }
  return !lines.empty();
}

}  // namespace mopsus::extract
