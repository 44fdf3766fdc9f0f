#pragma once

#include <string>

#include "index/extract/source/input.h"

namespace mopsus::extract {

/// A stream of XML in stretches that end before a "<", so that no tag, text or character is cut. Each holds only
/// characters that XML allows, in UTF-8, with "\n" for each line end. The byte at end() is that "<", or else zero.
class XmlWindow {
 public:
  explicit XmlWindow(Stream& xml) : xml_(xml) {}

  /// Drops what lies before `rest` (null at first) and takes in more. False if that holds something that XML does
  /// not allow, or if megabytes go by without a tag.
  bool advance(const char* rest);

  const char* begin() const { return buffer_.data(); }
  const char* end() const { return buffer_.data() + size_; }
  bool is_last() const { return ended_; }

 private:
  bool check(size_t start);

  Stream& xml_;
  std::string buffer_;
  std::string_view waiting_;
  size_t size_ = 0;
  bool ended_ = false;
};

}  // namespace mopsus::extract
