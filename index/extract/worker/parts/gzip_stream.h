#pragma once

#include <zlib.h>

#include <string>

#include "index/extract/source/input.h"

namespace mopsus::extract {

/// The content of a gzip file, up to any damage. libarchive's own filter withholds the last 64 KiB of a file that
/// is cut short, which is all of a small one.
class GzipStream final : public Stream {
 public:
  explicit GzipStream(const Input& input);
  ~GzipStream() override;
  GzipStream(const GzipStream&) = delete;
  GzipStream& operator=(const GzipStream&) = delete;

  std::string_view next() override;

  /// Compressed bytes read so far.
  uint64_t consumed() const { return offset_; }
  bool is_damaged() const { return damaged_; }

 private:
  Input input_;
  z_stream state_{};
  uint64_t offset_ = 0;
  std::string in_;
  std::string out_;
  bool ended_ = false;
  bool damaged_ = false;
};

}  // namespace mopsus::extract
