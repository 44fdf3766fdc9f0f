#pragma once

#include <vector>

#include "index/keyword/scorer.h"

namespace mopsus::keyword {

/// Bounds the scores of many elements at once, from what their units hold. It reads no list.
class ScoreBounds {
 public:
  static constexpr uint32_t kBatch = 256;

  /// Each item stands for some elements of one unit, none of them a root.
  struct Batch {
    uint32_t size = 0;
    uint32_t ids[kBatch];  ///< The caller's.
    uint32_t units[kBatch];
    bool whole_units = false;
    float lengths[kBatch];      ///< No more than theirs. Not needed for `whole_units`.
    float frequencies[kBatch];  ///< Of the given term; no less than theirs.
    bool narrowed = false;
    NodeId begins[kBatch], ends[kBatch];  ///< They lie within these, if `narrowed`.
  };

  /// Where a term's frequencies come from. With none of the three, it counts as much as it does anywhere.
  struct Source {
    bool given = false;
    UnitCodes codes;
    UnitList* list = nullptr;
    float weight = 0;
    float most_saturation = 0;
    bool required = false;
    bool held_by_units = false;  ///< Whether the units of all items are known to hold the term.
    bool certain = false;        ///< Whether an element holds the term if the source says that it may.
  };

  ScoreBounds(const Scorer& scorer, const SegmentTerms& terms);

  /// The half of a code that bounds the hits.
  UnitCodes::Half half() const { return half_; }

  void clear() { sources_.clear(); }

  /// The terms that the elements may hold, in the query's order.
  void add(const Source& source) { sources_.push_back(source); }

  /// Gives zero for an item that lacks a required term.
  void bound(const Batch& batch, float* bounds) const;

  /// The highest class of one source's codes with which an element can reach `threshold`.
  uint32_t most_class(const UnitCodes& codes, double threshold) const;

  /// No less than the saturation of any hit in the unit.
  double most_saturation(const UnitCodes& codes, uint32_t unit) const;

 private:
  struct Column;

  float saturation_of(uint32_t of_class) const {
    return 1.0001F / (1 + damping_per_cost_ * UnitCodes::least_cost(of_class));
  }
  void read_codes(const Batch& batch, const Source& source, const float* unit_lengths, Column& column) const;
  static void read_list(const Batch& batch, UnitList& list, Column& column);

  const Scorer& scorer_;
  UnitTable table_;
  UnitCodes::Half half_;
  float own_cost_per_word_;
  float damping_per_cost_;
  std::vector<Source> sources_;
};

}  // namespace mopsus::keyword
