#include "index/text/stemmer.h"

#include <libstemmer.h>

#include <algorithm>
#include <new>
#include <span>

#include "index/text/utf8.h"
#include "protocol/base/error.h"

namespace mopsus {
namespace {

/// "en-GB" and "EN" both mean "en".
std::string plain_language(std::string_view language) {
  std::string plain(language.substr(0, language.find_first_of("-_")));
  for (char& c : plain) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
  return plain;
}

bool is_one_of(std::string_view language, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), language) != names.end();
}

/// Folding turns "й" into "и", and the Russian endings need it back. After a vowel it nearly always was "й".
void restore_short_i(std::string& word) {
  constexpr std::string_view kVowels = "а е и о у ы э ю я";
  for (size_t at = word.find("и", 2); at != std::string::npos; at = word.find("и", at + 2)) {
    if (kVowels.find(std::string_view(word).substr(at - 2, 2)) != std::string_view::npos) word.replace(at, 2, "й");
  }
}

/// Endings that a stemmer knows only with their accents, and that are hardly ever written without them.
struct Ending {
  std::string_view plain;
  std::string_view accented;
};
constexpr Ending kSpanish[] = {{"ion", "ión"}, {"logia", "logía"}, {"logias", "logías"}};
constexpr Ending kPortuguese[] = {{"cao", "ção"},   {"coes", "ções"},   {"avel", "ável"},
                                  {"ivel", "ível"}, {"encia", "ência"}, {"encias", "ências"}};
constexpr Ending kFrench[] = {{"ee", "ée"}, {"ees", "ées"}, {"iere", "ière"}, {"ieres", "ières"}, {"erent", "èrent"}};

void restore_ending(std::string& word, std::span<const Ending> endings) {
  for (const Ending& ending : endings) {
    if (word.ends_with(ending.plain))
      word.replace(word.size() - ending.plain.size(), std::string::npos, ending.accented);
  }
}

}  // namespace

Stemmer::Stemmer(std::string_view language)
    : stemmer_(nullptr, sb_stemmer_delete), language_(plain_language(language)) {
  stemmer_.reset(sb_stemmer_new(language_.c_str(), "UTF_8"));
  if (stemmer_) return;
  std::string known;
  for (const char** name = sb_stemmer_list(); *name != nullptr; ++name)
    known.append(known.empty() ? "" : ", ") += *name;
  throw UsageError("no stemmer for \"" + std::string(language) + "\"; give a code such as en, or one of: " + known);
}

std::string_view Stemmer::stem(std::string_view word) {
  respelled_ = word;
  if (is_one_of(language_, {"ru", "rus", "russian"})) restore_short_i(respelled_);
  if (is_one_of(language_, {"es", "esl", "spa", "spanish"})) restore_ending(respelled_, kSpanish);
  if (is_one_of(language_, {"pt", "por", "portuguese"})) restore_ending(respelled_, kPortuguese);
  if (is_one_of(language_, {"fr", "fra", "fre", "french"})) restore_ending(respelled_, kFrench);
  word = respelled_;
  const sb_symbol* stem =
      sb_stemmer_stem(stemmer_.get(), reinterpret_cast<const sb_symbol*>(word.data()), static_cast<int>(word.size()));
  if (stem == nullptr) throw std::bad_alloc();
  return {reinterpret_cast<const char*>(stem), static_cast<size_t>(sb_stemmer_length(stemmer_.get()))};
}

std::string Stemmer::shared_prefix(std::string_view word) {
  if (is_one_of(language_, {"ar", "ara", "arabic", "id", "ind", "indonesian", "ga", "gle", "irish", "ta", "tam",
                            "tamil", "yi", "yid", "yiddish"})) {
    return "";  // These stemmers also change how a word starts.
  }
  // The others may respell a stem's last two letters: "dying" and "died" are both "die".
  const std::string_view root = stem(word);
  const size_t letters = count_code_points(root);
  const size_t keep = letters > 2 ? letters - 2 : 1;
  size_t at = 0;
  for (size_t i = 0; i < keep && at < root.size(); ++i) next_code_point(root, at);
  const auto differs = std::mismatch(root.begin(), root.begin() + at, word.begin(), word.end()).first;
  return {root.begin(), differs};
}

}  // namespace mopsus
