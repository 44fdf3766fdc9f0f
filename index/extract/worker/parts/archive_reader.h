#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "index/extract/file.h"

struct archive;

namespace mopsus::extract {

class GzipStream;

/// Unpacked bytes: in memory while they are few, and else in an unnamed file.
class Spool {
 public:
  Spool(const Options& options, size_t memory) : options_(&options), memory_(memory) {}

  void append(std::string_view bytes);
  void cut_to(uint64_t size);
  Input input() const { return file_ ? Input(file_.get(), size_) : Input(bytes_); }

 private:
  const Options* options_;
  size_t memory_;
  std::string bytes_;
  Descriptor file_;
  uint64_t size_ = 0;
};

/// Walks the regular files in an archive or a compressed file, within the job's limits on unpacking.
class ArchiveReader {
 public:
  struct Entry {
    std::string name;  ///< UTF-8; empty for the content of a file that is only compressed.
    bool encrypted = false;
  };

  enum class Content : uint8_t {
    kArchive,
    kCompressed,        ///< A tar file, or else one file of any kind.
    kCompressedSingle,  ///< One file, even if it starts as a tar file would.
  };

  explicit ArchiveReader(File& file, Content content = Content::kArchive);
  ~ArchiveReader();
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;

  /// Nothing at the end. Throws BadInput where the archive is too damaged to go on.
  std::optional<Entry> next();

  /// Unpacks the current entry as far as it goes, and returns why that is not all of it, if it is not. Throws
  /// LimitExceeded, with the start of the entry in `spool`.
  std::string unpack(Spool& spool);

 private:
  std::string_view read_piece();
  void keep(std::string_view bytes, Spool& spool);
  std::string fault();

  File& file_;
  std::unique_ptr<GzipStream> gzip_;
  archive* archive_;
  uint64_t offset_ = 0;
  uint64_t unpacked_ = 0;
  std::string buffer_;
  std::exception_ptr thrown_;
  bool opened_ = false;
};

}  // namespace mopsus::extract
