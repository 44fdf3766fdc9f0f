#pragma once

#include <span>
#include <vector>

#include "index/keyword/segment_terms.h"

namespace mopsus::keyword {

/// What an element must clear to be worth a look.
struct Hurdle {
  /// The least saturation of the leading term, without a division: frequency ≥ fixed + per_word × length.
  float fixed = 0;
  float per_word = 0;
  /// What that saturation and the companions' weighted ones must add up to.
  float with_companions = 0;
};

/// The parts of BM25 that do not depend on an element: its saturation is f / (f + fixed + per_word × length).
struct Damping {
  float fixed = 0;
  float per_word = 0;
};

/// Another term, whose frequency in a unit can be told without a seek: from its planes, or else from a byte for each
/// unit. No element of the unit has it more often.
struct Companion {
  UnitPlanes planes;
  const uint8_t* frequencies;
  float weight;  ///< Relative to the leader's.
  float most_saturation;
  bool required;
};

/// How often each unit holds a term; 255 for that often or more.
std::vector<uint8_t> unit_frequencies(SegmentTerms& terms, size_t term);

/// Thins out a block of the leading term's list before its elements are looked at one by one. Whether an element is
/// worth a look is close to a coin toss, which a processor cannot predict; so these loops decide without branching.
class LeaderFilter {
 public:
  LeaderFilter(SegmentTerms& terms, bool owners_only);

  void add_companion(const Companion& companion, Damping damping) {
    companions_.push_back(companion);
    damping_ = damping;
  }

  /// Of the postings [first, last), at most a block's worth, keeps those from which a climb may meet a hit that clears
  /// the hurdle, in order. The block needs sums only if there is a hurdle or a companion.
  std::span<const uint32_t> keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);

 private:
  /// Elements that cleared the first part of the hurdle. None is a root that could be a hit.
  struct Batch {
    uint32_t size;
    uint32_t postings[format::kBlockSize + 1];
    uint32_t units[format::kBlockSize + 1];
    float frequencies[format::kBlockSize + 1];  ///< No less than the true ones.
    float lengths[format::kBlockSize + 1];      ///< No more.
  };

  void keep_records(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  void keep_owners(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  void keep_any_level(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle);
  void keep_accompanied(float needed);

  const NodeTable& nodes_;
  UnitTable unit_table_;
  bool owners_only_;
  bool records_;
  std::vector<Companion> companions_;
  Damping damping_;
  uint32_t units_[format::kBlockSize];  ///< Of the postings from `first` on.
  Batch batch_;
};

}  // namespace mopsus::keyword
