#include "index/extract/markup/xml_window.h"

#include <cstdint>
#include <cstring>

#include "index/extract/source/decoder.h"

namespace mopsus::extract {
namespace {

constexpr size_t kLargestWindow = size_t{8} << 20;

using Bytes = uint8_t __attribute__((vector_size(16)));

bool any(Bytes bytes) {
  uint64_t halves[2];
  std::memcpy(halves, &bytes, sizeof halves);
  return (halves[0] | halves[1]) != 0;
}

struct Survey {
  bool controls;  ///< Other than tabs and line ends.
  bool returns;
  bool beyond_ascii;
};

Survey survey(std::string_view text) {
  Bytes controls{};
  Bytes returns{};
  Bytes all{};
  const auto add = [&](Bytes bytes) {
    controls |= reinterpret_cast<Bytes>((bytes < ' ') & ~((bytes == '\t') | (bytes == '\n') | (bytes == '\r')));
    returns |= reinterpret_cast<Bytes>(bytes == '\r');
    all |= bytes;
  };
  Bytes bytes;
  for (; text.size() >= sizeof bytes; text.remove_prefix(sizeof bytes)) {
    std::memcpy(&bytes, text.data(), sizeof bytes);
    add(bytes);
  }
  std::memset(&bytes, ' ', sizeof bytes);
  std::memcpy(&bytes, text.data(), text.size());
  add(bytes);
  return {any(controls), any(returns), any(all & 0x80)};
}

}  // namespace

bool XmlWindow::advance(const char* rest) {
  const size_t dropped = rest == nullptr ? 0 : static_cast<size_t>(rest - begin());
  buffer_.erase(0, dropped);
  const size_t checked = size_ - dropped;
  // A piece is fetched ahead, so that a small file is known to be one window.
  if (rest == nullptr) waiting_ = xml_.next();
  do {
    if (buffer_.size() > kLargestWindow) return false;
    buffer_ += waiting_;
    waiting_ = xml_.next();
    ended_ = waiting_.empty();
    size_ = ended_ ? buffer_.size() : buffer_.rfind('<');
  } while (!ended_ && (size_ == std::string::npos || size_ <= checked));
  return check(checked);
}

bool XmlWindow::check(size_t start) {
  const std::string_view fresh(buffer_.data() + start, size_ - start);
  const Survey found = survey(fresh);
  if (found.controls) return false;
  if (found.beyond_ascii) {
    if (valid_utf8_size(fresh) != fresh.size()) return false;
    for (size_t at = fresh.find("\xEF\xBF"); at != std::string_view::npos; at = fresh.find("\xEF\xBF", at + 2)) {
      if (static_cast<uint8_t>(fresh[at + 2]) >= 0xBE) return false;  // U+FFFE and U+FFFF.
    }
  }
  if (found.returns) {
    size_t kept = start;
    for (size_t at = start; at < size_; ++at) {
      if (buffer_[at] != '\r' || buffer_[at + 1] != '\n') buffer_[kept++] = buffer_[at] == '\r' ? '\n' : buffer_[at];
    }
    buffer_.erase(kept, size_ - kept);
    size_ = kept;
  }
  return true;
}

}  // namespace mopsus::extract
