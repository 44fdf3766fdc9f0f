#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "index/facet/column_source.h"

namespace mopsus::facet {

/// What one mask shows of a segment's records. Immutable.
struct VisibleRecords {
  /// Cached for as long as the mask is in use.
  static std::shared_ptr<const VisibleRecords> of(const ColumnSource& source);

  RowSet rows;  ///< Without the collections.
  uint32_t files = 0;
  std::vector<std::pair<std::string, uint32_t>> kinds;  ///< With their counts.
};

size_t memory_of(const VisibleRecords& visible);

}  // namespace mopsus::facet
