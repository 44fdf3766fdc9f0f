#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mopsus {

/// Whether `word` matches `pattern`, where "*" is any run of code points and "?" is one.
bool matches_wildcard(std::string_view pattern, std::string_view word);

/// Finds the words within a few edits of one word. An edit adds, drops or changes a code point, or swaps two
/// neighbours.
class FuzzyWord {
 public:
  struct Verdict {
    bool matches = false;
    uint32_t edits = 0;
    /// When not 0: no word that starts with this many of the candidate's bytes matches.
    size_t dead_prefix = 0;
  };

  FuzzyWord(std::string_view word, uint32_t max_edits);

  /// The edits that suit a word: none up to 2 code points, one up to 5, then two.
  static uint32_t usual_edits(std::string_view word);

  Verdict test(std::string_view candidate) const;

 private:
  std::u32string word_;
  uint32_t max_edits_;
};

}  // namespace mopsus
