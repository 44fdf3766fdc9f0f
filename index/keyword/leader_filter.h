#pragma once

#include <span>

#include "index/keyword/segment_terms.h"

namespace mopsus::keyword {

/// An element passes if frequency ≥ fixed + per_word × length: the least saturation that it needs, without a division.
struct Hurdle {
  float fixed = 0;
  float per_word = 0;
  float with_companions = 0;  ///< What its part and its companions' must add up to.
};

/// The parts of BM25 that do not depend on an element: it scores weight × f / (f + fixed + per_word × length).
struct Damping {
  float fixed = 0;
  float per_word = 0;
};

/// Thins out a block of the leading term's list before its elements are looked at one by one. Whether an element is
/// worth a look is close to a coin toss, which a processor cannot predict; so these loops decide without branching.
class LeaderFilter {
 public:
  LeaderFilter(SegmentTerms& terms, size_t leader, bool owners_only);

  /// Whether the hits are children of roots. Only then are there companions.
  bool by_records() const { return records_; }

  /// Another term, whose frequency in a record can be told without a seek: from its planes, or else from a byte for
  /// each unit. Its weight is relative to the leader's.
  struct Companion {
    UnitPlanes planes;
    const uint8_t* frequencies;
    float weight;
    float most_saturation;
    bool required;
  };
  void add_companion(const Companion& companion, Damping damping) {
    companions_.push_back(companion);
    damping_ = damping;
  }

  /// Of the postings [first, last), at most a block's worth, keeps those from which a climb may meet a hit that clears
  /// the hurdle, in order. The block needs sums only if there is a hurdle.
  std::span<const uint32_t> keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);

 private:
  uint32_t keep_accompanied(std::span<const uint32_t> units, uint32_t first, uint32_t count,
                            const uint32_t* frequencies, float needed);
  uint32_t keep_owners(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  uint32_t keep_records(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  uint32_t keep_any_level(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);

  const NodeTable& nodes_;
  UnitTable units_;
  bool owners_only_;
  bool records_;
  std::vector<UnitPlanes> required_;  ///< Of other terms that a hit must hold.
  std::vector<Companion> companions_;
  Damping damping_;
  uint32_t kept_[format::kBlockSize + 1];
};

/// How often each unit holds a term; 255 for that often or more.
std::vector<uint8_t> unit_frequencies(SegmentTerms& terms, size_t term);

}  // namespace mopsus::keyword
