#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/language/expr.h"
#include "index/segment/segment.h"
#include "index/text/stemmer.h"
#include "index/text/word_pattern.h"
#include "protocol/base/deadline.h"

namespace mopsus::path {

/// One word of a query, under its match options. It takes a word of a text if it takes both its folded form, which is
/// what the index holds, and its written form, which matters only when case or diacritics do.
class Term {
 public:
  /// The words of a query's string. Raises FTDY0020 for a malformed wildcard.
  static std::vector<Term> parse(std::string_view text, const MatchOptions& options);

  /// From now on it takes any word, as a stop word does.
  void take_any() { kind_ = Kind::kAny; }
  bool takes_any() const { return kind_ == Kind::kAny; }
  /// Whether it is one of these words, which were parsed under the same options.
  bool is_among(const std::vector<Term>& words) const;

  bool takes_folded(std::string_view word) const {
    return kind_ == Kind::kExact ? word == folded_ : takes_inexactly(word);
  }
  bool minds_writing() const { return kind_ != Kind::kAny && (keeps_case_ || keeps_marks_); }
  bool takes_written(std::string_view word) const;

  /// The lists of the words in a segment that takes_folded() takes.
  std::vector<PostingList> lists(const Segment& segment, const Deadline& deadline) const;

  /// For plans.
  std::string describe() const;

 private:
  enum class Kind : uint8_t { kExact, kStem, kWildcard, kFuzzy, kAny };

  /// `character`, or if that is zero, from `least` to `most` of any.
  struct Piece {
    char32_t character = 0;
    uint32_t least = 1;
    uint32_t most = 1;
  };

  explicit Term(const MatchOptions& options);
  static Piece take_wildcard(std::string_view& text);
  static bool fits(const std::vector<Piece>& pattern, std::string_view word);
  void add_word(std::string_view folded, std::string_view written, const MatchOptions& options);
  void add_wildcard(Piece piece);
  void finish(const MatchOptions& options);
  bool takes_inexactly(std::string_view word) const;
  std::string shape(std::string_view written) const;

  Kind kind_ = Kind::kExact;
  bool keeps_case_;
  bool keeps_marks_;
  std::string folded_;
  std::string written_;  // In its shape().
  std::string prefix_;   // Of every folded word that it takes.
  std::string stem_;
  std::vector<Piece> folded_pattern_, written_pattern_;
  std::shared_ptr<Stemmer> stemmer_;
  std::optional<FuzzyWord> fuzzy_;
};

}  // namespace mopsus::path
