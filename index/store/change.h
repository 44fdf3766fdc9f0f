#pragma once

#include <functional>
#include <string>
#include <vector>

#include "index/store/part.h"

namespace mopsus::store {

/// One reading of a file.
struct FileVersion {
  std::string uri;
  FileRow row;
  std::vector<Problem> problems;
};

/// Removes a file, unless its version was begun after `seen`.
struct Removal {
  std::string uri;
  DocumentId seen{};
};

/// What Store::commit() does in one atomic step.
struct Change {
  /// New versions, each with its documents in one of `added`. One that is older than the version or removal that the
  /// store has by now, or whose source is gone, is left out. What in `added` belongs to none of them is dead.
  std::vector<FileVersion> files;
  std::vector<Part> added;

  /// Makes this a merge: `added` is one part, with what was live in these when they were copied.
  std::vector<Part> merged;

  /// The same content under a new stamp. Applies while the row still has that id.
  std::vector<FileVersion> restamped;
  std::vector<Removal> removed;

  std::function<void(SourceMap&)> edit_sources;
  std::function<void(StoreState&)> edit_state;

  // For repairs, which go by what the segments hold rather than by the rows.
  std::vector<uint64_t> dropped;                        ///< Segments.
  std::vector<std::pair<uint64_t, DocumentId>> killed;  ///< A segment, and a file in it.
  std::vector<FileVersion> adopted;                     ///< Rows for documents that are live already.

  bool empty() const {
    return files.empty() && added.empty() && merged.empty() && restamped.empty() && removed.empty() && !edit_sources &&
           !edit_state && dropped.empty() && killed.empty() && adopted.empty();
  }
};

}  // namespace mopsus::store
