#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace mopsus::path {

/// Reads a query's text. XQuery has no reserved words and its tokens depend on where they stand, so the parser asks
/// for what it expects. Unless a method says "raw", it first skips white space and comments. Errors are QueryError.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  /// Of the next token.
  uint32_t position() { return at_ == token_at_ ? at_ : skip_to_token(); }
  bool at_end() { return position() == text_.size(); }
  /// The next character, or zero at the end.
  char peek() { return position() < text_.size() ? text_[at_] : '\0'; }

  /// A token is a keyword, which a name must not go on from, or a symbol.
  bool take(std::string_view token) { return peek() == token.front() && take_rest(token); }
  /// All of them or none.
  bool take(std::initializer_list<std::string_view> tokens) { return may_see(tokens) && take_all(tokens); }
  bool sees(std::initializer_list<std::string_view> tokens) { return may_see(tokens) && sees_all(tokens); }
  void expect(std::string_view token);

  /// A name with or without a prefix; empty if there is none.
  std::string_view take_name();
  std::string_view expect_name(std::string_view what);
  bool sees_string() { return peek() == '"' || peek() == '\''; }
  std::string expect_string();
  bool sees_number();
  std::string_view take_number();

  uint32_t raw_position() const { return at_; }
  std::string_view raw_rest() const { return text_.substr(at_); }
  bool raw_take(std::string_view symbol);
  std::string_view raw_take_name();
  /// White space, but no comments. Whether there was any.
  bool raw_take_space();
  /// The text up to `end`, which is taken as well.
  std::string_view raw_take_until(std::string_view end);
  /// One character, with line ends made "\n"; or, at "&", what a reference stands for.
  void raw_take_character(std::string& out);
  void move_to(uint32_t position) { at_ = position; }

  /// A syntax error that says what stands here in place of `expected`.
  [[noreturn]] void unexpected(std::string_view expected);

 private:
  // Most tokens are ruled out by their first character, so that test is inline, and these do the rest.
  bool may_see(std::initializer_list<std::string_view> tokens) { return peek() == tokens.begin()->front(); }
  bool take_rest(std::string_view token);
  bool take_all(std::initializer_list<std::string_view> tokens);
  bool sees_all(std::initializer_list<std::string_view> tokens);
  uint32_t skip_to_token();
  void skip_comment();
  void take_reference(std::string& out);

  std::string_view text_;
  uint32_t at_ = 0;
  uint32_t token_at_ = UINT32_MAX;  // Known to start a token.
  std::string_view last_name_;      // The parser often goes back and reads a name again.
};

}  // namespace mopsus::path
