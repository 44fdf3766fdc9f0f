#include "index/extract/markup/xml_window.h"

#include <algorithm>
#include <cstdint>

#include "index/extract/source/decoder.h"

namespace mopsus::extract {
namespace {

constexpr size_t kLargestWindow = size_t{8} << 20;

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
  // Without branches, this loop is compiled to vector code.
  uint8_t controls = 0;
  uint8_t returns = 0;
  uint8_t all = 0;
  for (const char c : fresh) {
    const auto byte = static_cast<uint8_t>(c);
    controls |= static_cast<uint8_t>(uint8_t{byte < ' '} & uint8_t{byte != '\t'} & uint8_t{byte != '\n'} &
                                     uint8_t{byte != '\r'});
    returns |= uint8_t{byte == '\r'};
    all |= byte;
  }
  if (controls != 0) return false;
  if (all >= 0x80) {
    if (valid_utf8_size(fresh) != fresh.size()) return false;
    for (size_t at = fresh.find("\xEF\xBF"); at != std::string_view::npos; at = fresh.find("\xEF\xBF", at + 2)) {
      if (static_cast<uint8_t>(fresh[at + 2]) >= 0xBE) return false;  // U+FFFE and U+FFFF.
    }
  }
  if (returns != 0) {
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
