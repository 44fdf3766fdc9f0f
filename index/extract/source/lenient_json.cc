#include "index/extract/source/lenient_json.h"

#include "index/extract/source/ascii.h"

namespace mopsus::extract {
namespace {

/// How far past a character the decision about it may look.
constexpr size_t kLookAhead = 256;

constexpr size_t kEscapeSize = 6;
constexpr int64_t kHighSurrogates = 0xD800;
constexpr int64_t kLowSurrogates = 0xDC00;

/// Whether `text` starts with the escape of one of the 1,024 surrogates from `first` on.
bool starts_with_surrogate(std::string_view text, int64_t first) {
  if (text.size() < kEscapeSize || !text.starts_with("\\u")) return false;
  const int64_t unit = parse_integer(text.substr(2, 4), 16).value_or(0);
  return unit >= first && unit < first + 0x400;
}

}  // namespace

std::string_view LenientJson::next() {
  buffer_.erase(0, given_);
  bool last = false;
  do {
    const std::string_view more = text_.next();
    buffer_ += more;
    last = more.empty();
  } while (!last && buffer_.size() <= kLookAhead);
  given_ = mend(last);
  return {buffer_.data(), given_};
}

size_t LenientJson::mend(bool last) {
  const size_t settled = buffer_.size() - (last ? 0 : kLookAhead);
  size_t at = 0;
  for (; at < settled; ++at) {
    const char c = buffer_[at];
    if (c == '\\' && state_ == State::kString) {
      const std::string_view escape = std::string_view(buffer_).substr(at);
      const bool high = starts_with_surrogate(escape, kHighSurrogates);
      if (high && starts_with_surrogate(escape.substr(kEscapeSize), kLowSurrogates)) {
        at += 2 * kEscapeSize - 1;  // A pair is settled as one.
        continue;
      }
      if (high || starts_with_surrogate(escape, kLowSurrogates)) buffer_.replace(at, kEscapeSize, "\\ufffd");
    }
    if (state_ != State::kOutside) {
      // No string goes on past a line end, so one faulty line does not spoil the next.
      const bool ends = c == '\n' || (state_ == State::kString && c == '"');
      if (ends || state_ != State::kComment)
        state_ = ends ? State::kOutside : state_ == State::kString && c == '\\' ? State::kEscape : State::kString;
      continue;
    }
    const std::string_view ahead = std::string_view(buffer_).substr(at, kLookAhead);
    if (c == '"' || c == '/') {
      state_ = c == '"' ? State::kString : State::kComment;
    } else if (c == ',') {
      const std::string_view next = trim_start(ahead.substr(1));
      if (next.starts_with(']') || next.starts_with('}')) buffer_[at] = ' ';
    } else if (c == 'N' || c == 'I' || c == '-') {
      for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
        if (!ahead.starts_with(word)) continue;
        buffer_.replace(at, word.size(), std::string("\"\"").append(word.size() - 2, ' '));
        state_ = State::kString;
      }
    }
  }
  return at;
}

}  // namespace mopsus::extract
