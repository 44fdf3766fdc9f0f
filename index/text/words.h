#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mopsus {

/// A longer word is cut to this many bytes, in documents and queries alike.
inline constexpr size_t kMaxWordBytes = 120;

/// Walks the words of UTF-8 text: runs of letters, marks and digits, except that each Chinese, Japanese, Korean or
/// Thai character is a word of its own, so that a phrase finds any substring. Invalid bytes part words.
class WordScanner {
 public:
  /// With this many readable bytes after the text, its last words are found as fast as the others.
  static constexpr size_t kPadding = 32;

  /// `text` must outlive the scanner. `padding` bytes after it may be read, whatever they are.
  explicit WordScanner(std::string_view text, size_t padding = 0) : text_(text), readable_(text.size() + padding) {}

  /// Moves to the next word; false at the end.
  bool next();

  /// The same without the short cut for ASCII, which is quicker for text that has little of it.
  bool next_of_any_script() { return end_ < text_.size() && next_unicode(end_); }

  /// The word without case, diacritics or compatibility forms. Valid until next(). Sixteen bytes can be read from any
  /// place in it.
  std::string_view folded() const { return {folded_, size_}; }

  /// The word's bytes in the text are [begin, end).
  size_t begin() const { return begin_; }
  size_t end() const { return end_; }

 private:
  bool next_unicode(size_t from);

  std::string_view text_;
  size_t readable_;
  size_t begin_ = 0;
  size_t end_ = 0;
  size_t size_ = 0;
  char folded_[kMaxWordBytes + 48];
};

/// The folded words of `text`.
std::vector<std::string> folded_words(std::string_view text);

/// The length of a start of `text` that has the same words whatever follows; 0 if there is none near its end.
size_t whole_words_prefix(std::string_view text);

}  // namespace mopsus
