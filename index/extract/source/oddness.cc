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

/// How a language, or a close group of them, uses Latin letters.
struct Alphabet {
  std::u32string_view accented;
  std::u32string_view shunned;  ///< The ASCII letters that it has only in loans.
};

constexpr Alphabet kLatinAlphabets[] = {
    {U"àâæçéèêëîïôœùûüÿ", U"kwz"},   // French
    {U"áéíñóúü", U"kw"},             // Spanish
    {U"áâãàçéêíóôõúü", U"kwy"},      // Portuguese
    {U"àèéìíòóùú", U"jkwxy"},        // Italian
    {U"àçèéíïòóúü", U"kwz"},         // Catalan
    {U"äöüßé", U""},                 // German
    {U"åäöé", U"qz"},                // Swedish, Finnish
    {U"æøåé", U"cqwxz"},             // Danish, Norwegian
    {U"áéëíïóöü", U""},              // Dutch
    {U"áðéíóúýþæö", U"cqwz"},        // Icelandic
    {U"äõöüšž", U"cqwxyz"},          // Estonian
    {U"áčďéěíňóřšťúůýž", U"qwg"},    // Czech
    {U"áäčďéíĺľňóôŕšťúýž", U"qwg"},  // Slovak
    {U"ąćęłńóśźż", U"qvx"},          // Polish
    {U"áéíóöőúüű", U"qwx"},          // Hungarian
    {U"čćđšž", U"qwxy"},             // Croatian, Slovene
    {U"ăâîşţșț", U"kqwy"},           // Romanian
    {U"çğıiöşüâîû", U"qwx"},         // Turkish
    {U"ąčęėįšųūž", U"qwx"},          // Lithuanian
    {U"āčēģīķļņšūž", U"qwxy"},       // Latvian
};
/// These stand at the end of a word or not at all, in the one language that uses each much.
constexpr std::u32string_view kFinalAccents = U"ìù";
constexpr std::u32string_view kNeverWithinWords = U"“”„«»•°€£©®™§¿¡№ºª²³µ×‘";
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
  if (second.is_letter() && kFinalAccents.find(first.lower) != std::u32string_view::npos) return 0.6;
  if (first.is_letter() && (second.code == U'¿' || second.code == U'¡' || second.code == U'„')) return 0.7;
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

/// Counts the Latin letters that do not belong to the language which fits best.
class AlphabetFit {
 public:
  /// A name may be from any language.
  void add(const Character& c, bool in_name) {
    accented_ += c.kind == Kind::kLatin ? 1 : 0;
    for (size_t i = 0; c.is_latin() && i < std::size(kLatinAlphabets); ++i) {
      foreign_[i] += c.kind == Kind::kLatin && kLatinAlphabets[i].accented.find(c.lower) == std::u32string_view::npos
                         ? (in_name ? 0.25 : 0.8)
                         : 0;
      shunned_[i] += kLatinAlphabets[i].shunned.find(c.lower) != std::u32string_view::npos ? 1 : 0;
    }
  }

  double misfit() const {
    double least = accented_;
    for (size_t i = 0; i < std::size(kLatinAlphabets); ++i)
      least = std::min(least, foreign_[i] + std::min(0.15 * shunned_[i], 0.4 * accented_));
    return least;
  }

 private:
  double accented_ = 0;
  double foreign_[std::size(kLatinAlphabets)] = {};
  double shunned_[std::size(kLatinAlphabets)] = {};
};

}  // namespace

double oddness(std::string_view text) {
  double total = 0;
  AlphabetFit alphabets;
  size_t word_size = 0;
  size_t accented = 0;
  Character previous;
  bool sign_after_letter = false;
  bool in_name = false;
  for (size_t at = 0; at <= text.size();) {
    const Character current(at < text.size() ? next_code_point(text, at) : (++at, U' '));
    total += oddness_alone(current) + oddness_of_pair(previous, current);
    if (sign_after_letter && current.is_latin()) total += 1;
    sign_after_letter = previous.is_latin() && kNeverWithinWords.find(current.code) != std::u32string_view::npos;
    if (word_size == 0) in_name = current.is_upper();
    alphabets.add(current, in_name);
    if (current.is_letter()) {
      ++word_size;
      accented += current.kind == Kind::kLatin ? 1 : 0;
    } else {
      if (accented == word_size && word_size >= 3) total += static_cast<double>(word_size);
      word_size = accented = 0;
    }
    previous = current;
  }
  return total + alphabets.misfit();
}

}  // namespace mopsus::extract
