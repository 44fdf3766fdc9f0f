#pragma once

#include <string>
#include <string_view>

#include "node/cli/console.h"

namespace mopsus::cli {

/// Reads an input a line at a time, as UTF-8, and never past the line that it gives. It takes any system's line ends,
/// and UTF-8 or UTF-16 with a byte-order mark.
class LineReader {
 public:
  /// A longer line is cut off soon after this many bytes.
  static constexpr size_t kMaxLineBytes = size_t{1} << 20;

  explicit LineReader(Input input) : input_(std::move(input)) {}

  bool next(std::string& line);

 private:
  enum class Encoding : uint8_t { kUnknown, kUtf8, kUtf16Little, kUtf16Big };

  /// These give -1 at the end.
  int next_byte();
  int next_unit();

  void append(std::string& line, int unit);

  Input input_;
  std::string_view rest_;
  bool ended_ = false;
  Encoding encoding_ = Encoding::kUnknown;
  bool after_carriage_return_ = false;
  int high_surrogate_ = 0;
};

}  // namespace mopsus::cli
