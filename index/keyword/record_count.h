#pragma once

#include <optional>
#include <vector>

#include "index/keyword/segment_terms.h"

namespace mopsus::keyword {

/// Counts hits that are children of roots, by combining a bitmap of units for each term, 64 records at a step.
/// Nothing where the hits are other elements, or where the query's rarest term makes looking at each one cheaper.
std::optional<uint64_t> count_records(SegmentTerms& terms);

/// The bitmap of units that count_records() counts.
std::optional<std::vector<uint64_t>> mark_records(SegmentTerms& terms);

}  // namespace mopsus::keyword
