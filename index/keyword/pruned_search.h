#pragma once

#include "index/keyword/best_hits.h"
#include "index/keyword/scorer.h"

namespace mopsus::keyword {

/// Offers each hit of one view that could be among the best, and skips as many of the others as it can.
///
void search_pruned(SegmentTerms& terms, size_t view, Scorer& scorer, BestHits& best);

}  // namespace mopsus::keyword
