#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "protocol/base/error.h"

namespace mopsus::path {

inline constexpr uint32_t kNoPosition = UINT32_MAX;

/// An error that the standards give a code, such as XPTY0004.
class QueryError : public Error {
 public:
  QueryError(std::string_view code, const std::string& message, uint32_t position)
      : Error(message), code_(code), position_(position) {}

  const std::string& code() const { return code_; }

  /// A byte offset in the query, or kNoPosition.
  uint32_t position() const { return position_; }

  /// The innermost expression that an error passes through names its place.
  void place_at(uint32_t position) {
    if (position_ == kNoPosition) position_ = position;
  }

 private:
  std::string code_;
  uint32_t position_;
};

[[noreturn]] void fail(std::string_view code, std::string_view message, uint32_t position = kNoPosition);

/// The start of `text` in quotes, for a message.
std::string quoted(std::string_view text);

}  // namespace mopsus::path
