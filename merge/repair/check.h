#pragma once

#include <string>
#include <vector>

#include "index/store/progress.h"
#include "index/store/store.h"

namespace mopsus::merge {

/// What check_store() found.
struct Diagnosis {
  uint64_t segments = 0, documents = 0, bytes = 0;
  std::vector<std::string> faults;

  /// With the segment where it can at least be opened.
  std::vector<store::Part> damaged;
  /// Rows whose documents are in no sound segment.
  std::vector<store::FileVersion> rows_without_documents;
  /// Takes away or adopts the documents that no row names.
  store::Change strays;
};

/// Verifies every checksum as the disk has it, and that the catalog's rows and the live documents match one to one.
/// Leaves damaged segments out of later snapshots. No merge may run meanwhile.
Diagnosis check_store(store::Store& store, const ProgressSink& progress);

/// Makes the store sound. Documents that no source can give again are copied out of damaged segments where their pages
/// are whole. Returns the URIs of the rest, whose rows are gone, so that updating their sources reads them anew.
std::vector<std::string> repair_store(store::Store& store, Diagnosis diagnosis);

}  // namespace mopsus::merge
