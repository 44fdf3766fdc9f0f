#include "index/extract/source/oddness.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdint>
#include <iterator>

#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

enum class Kind : uint8_t {
  kPlain,
  kAscii,
  kLatin,
  kGreek,
  kCyrillic,
  kHebrew,
  kArabic,
  kThai,
  kEastAsian,
  kSymbol,
  kJunk
};

/// The letters beyond ASCII that each language, or a close group of them, writes with.
constexpr std::u32string_view kLatinAlphabets[] = {
    U"àâæçéèêëîïôœùûüÿ", U"äöüßé",      U"áéíñóúü",   U"áâãàçéêíóôõúü",
    U"àèéìíòóùú",        U"àçèéíïòóúü", U"åäöéü",     U"æøåé",
    U"áéèëíïóöü",        U"áðéíóúýþæö", U"äõöüšž",    U"áčďéěíňóřšťúůýž",
    U"ąćęłńóśźż",        U"áéíóöőúüű",  U"čćđšž",     U"áäčďéíĺľňóôŕšťúýž",
    U"ăâîşţșț",          U"çğıiöşüâîû", U"ąčęėįšųūž", U"āčēģīķļņšūž",
};
constexpr std::u32string_view kRareLetters = U"фщцшжюъэёђѓѕљњћќџўґϊϋΐΰ";
constexpr std::u32string_view kNoWordStarters = U"ьыß";
constexpr std::u32string_view kWordEnders = U"ςךםןףץةى";
constexpr std::u32string_view kUsualPunctuation = U"\u00A0\u00AD‘’“”„«»–—…·•°€£©®™§¿¡№ºª²³µ×،؛؟";

Kind kind_of(char32_t code) {
  if (code < 0x80) return (code | 0x20) >= 'a' && (code | 0x20) <= 'z' ? Kind::kAscii : Kind::kPlain;
  if (code < 0xA0 || code == kReplacementCharacter || (code >= 0xE000 && code < 0xF900)) return Kind::kJunk;
  if (kUsualPunctuation.find(code) != std::u32string_view::npos) return Kind::kPlain;
  if ((code >= 0x3000 && code < 0x3040) || (code >= 0xFF00 && code < 0xFF61)) return Kind::kPlain;
  if (code >= 0x3040) return Kind::kEastAsian;
  const utf8proc_category_t category = utf8proc_category(static_cast<utf8proc_int32_t>(code));
  if (category == UTF8PROC_CATEGORY_LM || category > UTF8PROC_CATEGORY_ME || code == U'ƒ') return Kind::kSymbol;
  if (code < 0x370) return Kind::kLatin;
  if (code < 0x400) return Kind::kGreek;
  if (code < 0x590) return Kind::kCyrillic;
  if (code < 0x600) return Kind::kHebrew;
  return code >= 0xE00 && code < 0xE80 ? Kind::kThai : Kind::kArabic;
}

struct Character {
  explicit Character(char32_t value = ' ')
      : code(value),
        lower(static_cast<char32_t>(utf8proc_tolower(static_cast<utf8proc_int32_t>(value)))),
        kind(kind_of(value)) {}

  bool is_letter() const { return kind >= Kind::kAscii && kind <= Kind::kEastAsian; }
  bool is_latin() const { return kind == Kind::kAscii || kind == Kind::kLatin; }
  bool is_upper() const { return lower != code; }

  char32_t code;
  char32_t lower;
  Kind kind;
};

double oddness_alone(const Character& c) {
  if (c.kind == Kind::kJunk) return 3;
  if (c.kind == Kind::kSymbol) return 0.3;
  if (c.kind == Kind::kEastAsian) {
    const bool half_width = c.code >= 0xFF61 && c.code < 0xFFA0;
    const bool seldom_used = (c.code >= 0x3400 && c.code < 0x4E00) || (c.code >= 0xF900 && c.code < 0xFB00);
    return half_width || seldom_used || c.code > 0xFFFF ? 0.6 : 0;
  }
  return c.kind > Kind::kLatin && kRareLetters.find(c.lower) != std::u32string_view::npos ? 0.3 : 0;
}

double oddness_of_pair(const Character& first, const Character& second) {
  if (first.code < 0x80 && second.code < 0x80) return 0;
  if (!first.is_letter() && kNoWordStarters.find(second.lower) != std::u32string_view::npos) return 1;
  if (!first.is_letter() || !second.is_letter()) {
    const bool has_symbol = first.kind == Kind::kSymbol || second.kind == Kind::kSymbol;
    return has_symbol && (first.is_letter() || second.is_letter()) ? 0.7 : 0;
  }
  if (first.kind != second.kind && !(first.is_latin() && second.is_latin())) {
    const bool east_asian = first.kind == Kind::kEastAsian || second.kind == Kind::kEastAsian;
    return east_asian && (first.kind == Kind::kAscii || second.kind == Kind::kAscii) ? 0.4 : 1;
  }
  if (kWordEnders.find(first.code) != std::u32string_view::npos) return 1;
  if (second.is_upper()) return first.is_upper() ? 0.15 : 1;
  return first.kind == Kind::kLatin && second.kind == Kind::kLatin ? 0.25 : 0;
}

}  // namespace

double oddness(std::string_view text) {
  double total = 0;
  size_t foreign[std::size(kLatinAlphabets)] = {};
  size_t word_size = 0;
  size_t accented = 0;
  Character previous;
  for (size_t at = 0; at <= text.size();) {
    const Character current(at < text.size() ? next_code_point(text, at) : (++at, U' '));
    total += oddness_alone(current) + oddness_of_pair(previous, current);
    if (current.kind == Kind::kLatin) {
      ++accented;
      for (size_t i = 0; i < std::size(kLatinAlphabets); ++i) {
        foreign[i] += kLatinAlphabets[i].find(current.lower) == std::u32string_view::npos ? 1 : 0;
      }
    }
    if (current.is_letter()) {
      ++word_size;
    } else {
      if (accented == word_size && word_size >= 3) total += static_cast<double>(word_size);
      word_size = accented = 0;
    }
    previous = current;
  }
  return total + 0.6 * static_cast<double>(*std::min_element(std::begin(foreign), std::end(foreign)));
}

}  // namespace mopsus::extract
