#pragma once

#include <cstdint>

namespace mopsus::merge {

/// When documents age, and when segments are merged. docs/settings.md describes each.
struct PolicySettings {
  uint64_t hot_idle_ms = 120'000;
  uint64_t hot_bytes = uint64_t{32} << 20;
  uint64_t hot_files = 32;
  uint64_t warm_idle_ms = 3'600'000;
  uint64_t warm_bytes = uint64_t{8} << 20;
  uint64_t merge_factor = 6;
  uint64_t dead_percent = 20;
  uint64_t segment_bytes = uint64_t{512} << 20;
  uint64_t rewrite_ms = uint64_t{7} * 24 * 3'600'000;
  uint64_t rate_bytes = uint64_t{32} << 20;  ///< A second. Zero: no limit.
};

}  // namespace mopsus::merge
