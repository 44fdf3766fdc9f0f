#pragma once

#include "index/keyword/shortlist.h"

namespace mopsus::keyword {

/// Offers each hit of one view that could be among the best, and skips as many of the others as it can.
///
void search_pruned(SegmentTerms& terms, size_t view, Scorer& scorer, Shortlist& shortlist);

}  // namespace mopsus::keyword
