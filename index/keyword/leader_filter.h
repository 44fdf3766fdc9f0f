#pragma once

#include <span>

#include "index/keyword/segment_terms.h"

namespace mopsus::keyword {

/// An element passes if frequency ≥ fixed + per_word × length: the least saturation that it needs, without a division.
struct Hurdle {
  float fixed = 0;
  float per_word = 0;
};

/// Thins out a block of the leading term's list before its elements are looked at one by one. Whether an element is
/// worth a look is close to a coin toss, which a processor cannot predict; so these loops decide without branching.
class LeaderFilter {
 public:
  LeaderFilter(SegmentTerms& terms, size_t leader, bool owners_only);

  /// Of the postings [first, last), at most a block's worth, keeps those from which a climb may meet a hit that clears
  /// the hurdle, in order. The block needs sums only if there is a hurdle.
  std::span<const uint32_t> keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);

 private:
  uint32_t keep_owners(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  uint32_t keep_records(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  uint32_t keep_any_level(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);

  const NodeTable& nodes_;
  UnitTable units_;
  bool owners_only_;
  bool records_;
  const uint8_t* required_[kMaxTerms];  ///< The unit bitmaps of other terms that a hit must hold.
  size_t required_count_ = 0;
  uint32_t kept_[format::kBlockSize + 1];
};

}  // namespace mopsus::keyword
