#include "index/path/language/scanner.h"

#include <charconv>

#include "index/path/value/atomic.h"
#include "index/path/value/error.h"
#include "index/text/utf8.h"

namespace mopsus::path {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

}  // namespace

uint32_t Scanner::skip_to_token() {
  while (at_ != token_at_) {
    raw_take_space();
    if (raw_rest().starts_with("(:")) {
      skip_comment();
    } else {
      token_at_ = at_;
    }
  }
  return at_;
}

void Scanner::skip_comment() {
  const uint32_t start = at_;
  size_t depth = 0;
  do {
    if (at_ == text_.size()) fail("XPST0003", "a comment is not closed with ':)'", start);
    if (raw_take("(:")) {
      ++depth;
    } else if (raw_take(":)")) {
      --depth;
    } else {
      ++at_;
    }
  } while (depth > 0);
}

bool Scanner::take_rest(std::string_view token) {
  if (token.size() > 1 && !raw_rest().starts_with(token)) return false;
  if (is_letter(token.front()) && name_length(raw_rest()) != token.size()) return false;
  at_ += static_cast<uint32_t>(token.size());
  return true;
}

bool Scanner::take_all(std::initializer_list<std::string_view> tokens) {
  const uint32_t start = position();
  for (const std::string_view token : tokens) {
    if (!take(token)) {
      at_ = start;
      return false;
    }
  }
  return true;
}

bool Scanner::sees_all(std::initializer_list<std::string_view> tokens) {
  const uint32_t start = position();
  const bool found = take_all(tokens);
  at_ = start;
  return found;
}

void Scanner::expect(std::string_view token) {
  if (!take(token)) unexpected("'" + std::string(token) + "'");
}

std::string_view Scanner::take_name() {
  position();
  return raw_take_name();
}

std::string_view Scanner::expect_name(std::string_view what) {
  const std::string_view name = take_name();
  if (name.empty()) unexpected(what);
  return name;
}

std::string Scanner::expect_string() {
  if (!sees_string()) unexpected("a string in quotes");
  const uint32_t start = at_;
  const std::string_view quote = text_.substr(at_++, 1);
  std::string value;
  for (;;) {
    const uint32_t plain = at_;
    while (at_ < text_.size() && text_[at_] != quote[0] && text_[at_] != '&' && text_[at_] != '\r') ++at_;
    value.append(text_.substr(plain, at_ - plain));
    if (at_ == text_.size()) fail("XPST0003", "a string has no closing quote", start);
    if (!raw_take(quote)) {
      raw_take_character(value);
    } else if (raw_take(quote)) {
      value += quote;
    } else {
      return value;
    }
  }
}

bool Scanner::sees_number() {
  return is_digit(peek()) || (peek() == '.' && at_ + 1 < text_.size() && is_digit(text_[at_ + 1]));
}

std::string_view Scanner::take_number() {
  const uint32_t start = position();
  const auto take_digits = [&] {
    const uint32_t first = at_;
    while (at_ < text_.size() && is_digit(text_[at_])) ++at_;
    return at_ > first;
  };
  take_digits();
  if (raw_take(".")) take_digits();
  const uint32_t mantissa_end = at_;
  if (raw_take("e") || raw_take("E")) {
    if (!raw_take("+")) raw_take("-");
    if (!take_digits()) at_ = mantissa_end;
  }
  return text_.substr(start, at_ - start);
}

bool Scanner::raw_take(std::string_view symbol) {
  if (!raw_rest().starts_with(symbol)) return false;
  at_ += static_cast<uint32_t>(symbol.size());
  return true;
}

std::string_view Scanner::raw_take_name() {
  const std::string_view rest = raw_rest();
  if (rest.data() == last_name_.data()) {
    at_ += static_cast<uint32_t>(last_name_.size());
    return last_name_;
  }
  size_t length = name_length(rest);
  if (length > 0 && rest.substr(length).starts_with(':')) {
    if (const size_t local = name_length(rest.substr(length + 1)); local > 0) length += 1 + local;
  }
  at_ += static_cast<uint32_t>(length);
  return last_name_ = rest.substr(0, length);
}

bool Scanner::raw_take_space() {
  const uint32_t start = at_;
  while (at_ < text_.size() && is_space(text_[at_])) ++at_;
  return at_ > start;
}

std::string_view Scanner::raw_take_until(std::string_view end) {
  const std::string_view rest = raw_rest();
  const size_t length = rest.find(end);
  if (length == std::string_view::npos) fail("XPST0003", "expected '" + std::string(end) + "' after this", at_);
  at_ += static_cast<uint32_t>(length + end.size());
  return rest.substr(0, length);
}

void Scanner::raw_take_character(std::string& out) {
  if (text_[at_] == '&') {
    take_reference(out);
  } else if (raw_take("\r\n") || raw_take("\r")) {
    out += '\n';
  } else {
    out += text_[at_++];
  }
}

void Scanner::take_reference(std::string& out) {
  constexpr std::pair<std::string_view, char> kEntities[] = {
      {"&lt;", '<'}, {"&gt;", '>'}, {"&amp;", '&'}, {"&quot;", '"'}, {"&apos;", '\''}};
  for (const auto& [reference, character] : kEntities) {
    if (raw_take(reference)) return out.push_back(character);
  }
  const uint32_t start = at_;
  const int base = raw_take("&#x") ? 16 : raw_take("&#") ? 10 : 0;
  if (base == 0) {
    // XPath has no references, so there 'AT&T' is a good string.
    out += text_[at_++];
    return;
  }
  uint32_t code = 0;
  const auto parsed = std::from_chars(text_.data() + at_, text_.data() + text_.size(), code, base);
  at_ = static_cast<uint32_t>(parsed.ptr - text_.data());
  if (parsed.ec != std::errc() || !raw_take(";")) fail("XPST0003", "a character reference is malformed", start);
  if (code == 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
    fail("XQST0090", "a reference names no character", start);
  }
  append_code_point(out, code);
}

void Scanner::unexpected(std::string_view expected) {
  const uint32_t start = position();
  std::string found = "the end of the query";
  if (start < text_.size()) {
    size_t end = start + name_length(raw_rest());
    if (end == start) next_code_point(text_, end);
    found = quoted(text_.substr(start, end - start));
  }
  fail("XPST0003", "expected " + std::string(expected) + ", found " + found, start);
}

}  // namespace mopsus::path
