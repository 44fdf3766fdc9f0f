#pragma once

#include <cstdint>
#include <string>

#include "index/extract/source/input.h"

namespace mopsus::extract {

/// JSON without what people and programs add to it: a comma before a closing bracket becomes a space, and NaN and
/// Infinity become empty strings. Lines stay where they are.
class LenientJson final : public Stream {
 public:
  explicit LenientJson(Stream& text) : text_(text) {}
  std::string_view next() override;

 private:
  enum class State : uint8_t { kOutside, kString, kEscape, kComment };

  /// Mends the buffer, and returns how much of it is settled.
  size_t mend(bool last);

  Stream& text_;
  std::string buffer_;
  size_t given_ = 0;
  State state_ = State::kOutside;
};

}  // namespace mopsus::extract
