#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "index/keyword/named_paths.h"

namespace mopsus::keyword {

/// A bit for each visible unit; with `returned`, whose elements are all children of roots, only for those.
/// Cached with the segment.
std::shared_ptr<const std::vector<uint64_t>> eligible_units(const SegmentView& view, const NamedPaths* returned);

}  // namespace mopsus::keyword
