#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "index/extract/source/input.h"

namespace mopsus::extract {

/// A piece of markup, as written. Its strings live until the next one is read.
struct Token {
  enum class Kind : uint8_t { kEnd, kText, kStartTag, kEndTag, kComment, kCdata, kInstruction, kDoctype };
  struct Attribute {
    std::string_view name;
    std::string_view value;
  };

  Kind kind = Kind::kEnd;
  std::string_view text;  ///< A tag's name, all of a doctype, or else what lies between the delimiters.
  std::vector<Attribute> attributes;
  bool self_closing = false;
  bool sloppy = false;      ///< XML would not allow it: an unquoted value, a missing ">", a "<" in text.
  bool unfinished = false;  ///< The input ended inside it.
};

/// Cuts HTML or faulty XML into tokens, in one pass and without ever failing. Text may come in several tokens, but
/// is never cut inside a reference.
class TagScanner {
 public:
  enum class Dialect : uint8_t { kHtml, kXml };

  /// `text` is valid UTF-8.
  TagScanner(Stream& text, Dialect dialect) : text_(text), dialect_(dialect) {}

  /// Throws LimitExceeded for a token of more than 128 MiB.
  const Token& next();

  /// Reads what follows as one text, up to the end tag of `lower_name`: the content of a script.
  std::string_view raw_text(std::string_view lower_name);

  /// Where the last token starts.
  uint64_t line();

 private:
  // Each of these fills the token and gives its size, or 0 if more input is needed.
  size_t scan(std::string_view rest);
  size_t scan_text(std::string_view rest, size_t from);
  size_t scan_between(std::string_view rest, Token::Kind kind, size_t start, std::string_view end);
  size_t scan_tag(std::string_view rest);
  size_t scan_value(std::string_view rest, size_t at, std::string_view& value);
  size_t run_out(std::string_view rest);

  void refill();

  Stream& text_;
  Dialect dialect_;
  std::string buffer_;
  size_t start_ = 0;
  size_t at_ = 0;
  size_t counted_ = 0;
  uint64_t line_ = 1;
  bool ended_ = false;
  bool had_endless_doctype_ = false;  ///< Searching the rest again for each later one would take quadratic time.
  Token token_;
};

}  // namespace mopsus::extract
