#include "index/text/word_pattern.h"

#include <algorithm>
#include <array>

#include "index/text/utf8.h"
#include "index/text/words.h"

namespace mopsus {

bool matches_wildcard(std::string_view pattern, std::string_view word) {
  size_t p = 0;
  size_t w = 0;
  size_t after_star = std::string_view::npos;
  size_t star_end = 0;  // The last star has swallowed the word up to here.
  while (w < word.size()) {
    if (p < pattern.size() && pattern[p] == '*') {
      after_star = ++p;
      if (p == pattern.size()) return true;
      star_end = w;
    } else if (p < pattern.size() && pattern[p] == '?') {
      ++p;
      next_code_point(word, w);
    } else if (p < pattern.size() && pattern[p] == word[w]) {
      ++p;
      ++w;
    } else if (after_star != std::string_view::npos) {
      next_code_point(word, star_end);
      w = star_end;
      p = after_star;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', p) == std::string_view::npos;
}

FuzzyWord::FuzzyWord(std::string_view word, uint32_t max_edits) : max_edits_(max_edits) {
  word = utf8_prefix(word, kMaxWordBytes);
  for (size_t at = 0; at < word.size();) word_ += next_code_point(word, at);
}

uint32_t FuzzyWord::usual_edits(std::string_view word) {
  const size_t letters = count_code_points(word);
  return letters <= 2 ? 0 : letters <= 5 ? 1 : 2;
}

FuzzyWord::Verdict FuzzyWord::test(std::string_view candidate) const {
  // Three rows of the table of edit distances between the starts of the two words.
  std::array<std::array<uint32_t, kMaxWordBytes + 1>, 3> rows;
  const size_t width = word_.size() + 1;
  for (size_t j = 0; j < width; ++j) rows[0][j] = static_cast<uint32_t>(j);
  uint32_t i = 0;
  char32_t previous = 0;
  for (size_t at = 0; at < candidate.size();) {
    const char32_t code = next_code_point(candidate, at);
    ++i;
    auto& row = rows[i % 3];
    const auto& above = rows[(i + 2) % 3];
    const auto& two_above = rows[(i + 1) % 3];
    uint32_t least = row[0] = i;
    for (size_t j = 1; j < width; ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (word_[j - 1] != code ? 1 : 0)});
      if (i > 1 && j > 1 && word_[j - 1] == previous && word_[j - 2] == code) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
      least = std::min(least, row[j]);
    }
    if (least > max_edits_) return {.dead_prefix = at};
    previous = code;
  }
  const uint32_t edits = rows[i % 3][width - 1];
  return {.matches = edits <= max_edits_, .edits = edits};
}

}  // namespace mopsus
