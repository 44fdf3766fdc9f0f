#include "index/extract/source/text_stream.h"

#include <algorithm>

#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

constexpr size_t kLongZeroRun = 8;

/// Makes a space of each long run of zeros, and drops the zeros of UTF-16 that was appended to narrow text.
std::string without_zeros(std::string_view text) {
  std::string kept;
  for (size_t at = 0; at < text.size();) {
    const size_t start = std::min(text.find('\0', at), text.size());
    kept.append(text, at, start - at);
    at = std::min(text.find_first_not_of('\0', start), text.size());
    const size_t size = at - start;
    const bool alternates = (start >= 2 && text[start - 2] == '\0') || (at + 1 < text.size() && text[at + 1] == '\0');
    if (size == 0 || (size == 1 && alternates)) continue;
    // A run at either end may go on in the next piece, or the one before.
    kept += size >= kLongZeroRun || start == 0 || at == text.size() ? ' ' : '\0';
  }
  return kept;
}

}  // namespace

std::string_view TextStream::next() {
  text_.clear();
  while (text_.empty() && !ended_) {
    const std::string_view bytes = raw_.next();
    ended_ = bytes.empty();
    decoder_.decode(bytes, ended_, text_);
    if (text_.find('\0') != std::string::npos) text_ = without_zeros(text_);
    if (after_return_ || text_.find('\r') != std::string::npos) mend_line_ends();
  }
  return text_;
}

void TextStream::mend_line_ends() {
  size_t kept = 0;
  for (const char c : text_) {
    if (c != '\n' || !after_return_) text_[kept++] = c == '\r' ? '\n' : c;
    after_return_ = c == '\r';
  }
  text_.resize(kept);
}

std::optional<std::string_view> LineReader::next() {
  if (!cut_) ++number_;
  cut_ = false;
  for (size_t searched = 0;;) {
    const std::string_view rest = std::string_view(buffer_).substr(at_);
    const size_t end = rest.substr(0, longest_ + 1).find('\n', searched);
    if (end != std::string_view::npos) {
      at_ += end + 1;
      return rest.substr(0, end);
    }
    if (rest.size() > longest_) {
      std::string_view part = utf8_prefix(rest, longest_);
      const size_t space = part.rfind(' ');
      if (space != std::string_view::npos) part = part.substr(0, space + 1);
      at_ += part.size();
      cut_ = true;
      return part;
    }
    searched = rest.size();
    buffer_.erase(0, at_);
    at_ = 0;
    const std::string_view more = text_.next();
    if (more.empty()) {
      at_ = buffer_.size();
      return buffer_.empty() ? std::nullopt : std::optional<std::string_view>(buffer_);
    }
    buffer_ += more;
  }
}

}  // namespace mopsus::extract
