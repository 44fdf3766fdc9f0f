#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/stored/segment_access.h"

namespace mopsus::path {

/// Which documents an expression starts from.
struct DocumentFilter {
  enum class Kind : uint8_t { kAll, kDocument, kCollection };

  Kind kind = Kind::kAll;
  /// A URI, an absolute path, or the end of a path. It names a document, or for a collection also a folder.
  std::string name = {};
  /// Documents with a lower URI are left out: where a page of rows goes on.
  std::string_view from = {};

  bool takes_all() const { return kind == Kind::kAll && from.empty(); }
};

/// Whole documents that follow each other both in one segment and in document order.
struct Run {
  uint32_t segment;
  NodeRange elements;
};

/// The documents that one query sees on this machine.
class Collection {
 public:
  /// All arguments must outlive the collection.
  Collection(const Snapshot& snapshot, std::string_view member, const Deadline& deadline);

  size_t segment_count() const { return segments_.size(); }
  SegmentAccess& segment(size_t index);
  const Snapshot& snapshot() const { return snapshot_; }

  /// The documents in the order of their URIs.
  std::shared_ptr<const std::vector<Run>> runs(const DocumentFilter& filter);
  /// Their document nodes.
  bool each(const DocumentFilter& filter, Sink sink);

 private:
  std::vector<Run> find_runs(const DocumentFilter& filter) const;

  const Snapshot& snapshot_;
  std::string_view member_;
  const Deadline& deadline_;
  Few<std::unique_ptr<SegmentAccess>> segments_;
  std::shared_ptr<const std::vector<Run>> all_;
};

}  // namespace mopsus::path
