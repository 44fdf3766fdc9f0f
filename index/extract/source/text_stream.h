#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "index/extract/source/decoder.h"
#include "index/extract/source/encoding.h"
#include "index/extract/source/input.h"

namespace mopsus::extract {

/// An input as valid UTF-8, without its byte-order mark, and with every line end made "\n". Pieces end between
/// code points.
class TextStream final : public Stream {
 public:
  TextStream(const Input& input, const Encoding& encoding) : raw_(input, encoding.mark_size), decoder_(encoding.name) {}
  std::string_view next() override;

 private:
  void mend_line_ends();

  RawStream raw_;
  Decoder decoder_;
  std::string text_;
  bool ended_ = false;
  bool after_return_ = false;
};

/// Reads a stream of text line by line.
class LineReader {
 public:
  /// A line longer than `longest` bytes comes in parts, cut at a space where there is one.
  LineReader(Stream& text, size_t longest) : text_(text), longest_(longest) {}

  /// The next line, without its end; it lives until the next call.
  std::optional<std::string_view> next();

  /// Of the line last given, from 1.
  uint64_t number() const { return number_; }

  /// Whether the line last given goes on in the next part.
  bool cut() const { return cut_; }

 private:
  Stream& text_;
  size_t longest_;
  std::string buffer_;
  size_t at_ = 0;
  uint64_t number_ = 0;
  bool cut_ = false;
};

}  // namespace mopsus::extract
