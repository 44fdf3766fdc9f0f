#pragma once

#include "index/path/plan/cursor.h"

namespace mopsus::path {

/// The values of a table that pass a test.
struct ValueChoice {
  /// No ordinal outside [first, end) passes.
  uint32_t first = 0;
  uint32_t end = 0;
  /// Asked at most once about each of the others. Without it, they all pass.
  std::function<bool(std::string_view)> passes = {};
};

/// The elements on a path, or with an attribute on it, whose value is chosen. `table` is the path's and is complete.
/// It reads ordinals a block at a time, and no text.
CursorPtr value_scan(SegmentAccess& access, PathId path, const ValueTable& table, ValueChoice choice);

}  // namespace mopsus::path
