#pragma once

#include <atomic>
#include <string>

#include "index/segment/builder.h"
#include "merge/load/scanner.h"

namespace mopsus::merge {

/// Puts the documents of one file into a builder, all under the file's id.
class BuilderSink final : public extract::DocumentSink {
 public:
  /// `file` has its URI, id and stamp already.
  BuilderSink(SegmentBuilder& builder, store::FileVersion& file) : builder_(builder), file_(file) {}

  TreeSink& begin_document(const extract::DocumentStart& start) override;
  void end_document() override { builder_.end_document(); }
  void discard_document() override { builder_.discard_document(); }

  /// Records in the file what its reader said of it.
  void finish(const std::vector<extract::Problem>& problems);

 private:
  SegmentBuilder& builder_;
  store::FileVersion& file_;
};

/// Never zero.
uint64_t content_hash(std::string_view bytes);

/// Reads files of sources into builders. Not thread-safe.
class FileReader {
 public:
  enum class Outcome : uint8_t {
    kRead,
    kSame,  ///< The content is the known one; the version has the old id and the new stamp.
    kGone,
    kBusy,  ///< Another program is in the middle of writing it. Whatever reached the builder must not be committed.
  };

  /// Once `cancel` turns true, read() soon throws TimedOut.
  FileReader(store::Store& store, const LoadSettings& settings, const std::atomic<bool>& cancel);

  /// `builder` is asked for only if there is something to add.
  Outcome read(const Candidate& candidate, bool patient, const std::function<SegmentBuilder&()>& builder,
               store::FileVersion& version);

 private:
  /// Fills `content_`, or only hashes a large file. Returns zero or an errno value.
  int load(int descriptor, store::FileRow& row);
  bool is_being_written(int descriptor, const store::FileVersion& version, bool failed) const;

  store::Store& store_;
  const LoadSettings& settings_;
  extract::Options options_;
  std::string buffer_;
  std::string_view content_;
};

}  // namespace mopsus::merge
