#pragma once

#include <cstdint>
#include <string>
#include <vector>

// The plain types of looking words up, for completions and corrections.

namespace mopsus {

struct WordLookup {
  enum class Kind : uint8_t {
    kExact,    ///< The folded word itself.
    kPrefix,   ///< The most frequent words that start with it.
    kSimilar,  ///< The nearest other words, the more frequent first.
    kHits,     ///< `text` is a keyword query. Its hits are counted up to `size`.
  };

  Kind kind = Kind::kExact;
  std::string text;
  uint32_t size = 1;  ///< The most words to give.
};

struct WordCount {
  std::string word;
  uint64_t count = 0;  ///< The visible elements and file names that have it. Never 0.
  uint32_t edits = 0;  ///< For kSimilar.
  bool operator==(const WordCount&) const = default;
};

/// The order of every list of words.
inline bool is_likelier(const WordCount& a, const WordCount& b) {
  if (a.edits != b.edits) return a.edits < b.edits;
  return a.count != b.count ? a.count > b.count : a.word < b.word;
}

inline constexpr uint32_t kMaxWordLookups = 256;
inline constexpr uint32_t kMaxLookupSize = 256;

}  // namespace mopsus
