#pragma once

#include "index/keyword/judge.h"
#include "index/keyword/prospects.h"

namespace mopsus::keyword {

/// Adds the roots that hold `leader` and none of the terms `led`. It may drain `prospects`, which must be drained
/// before the judge's next round.
void lead_roots(SegmentTerms& terms, Judge& judge, size_t leader, TermSet led, Prospects& prospects);

}  // namespace mopsus::keyword
