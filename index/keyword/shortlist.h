#pragma once

#include <vector>

#include "index/keyword/best_hits.h"
#include "index/keyword/scorer.h"

namespace mopsus::keyword {

/// Hits whose scores are known only within bounds. An exact score needs positions, and a place among the best needs
/// the document; most hits that are once among the best are pushed out later. So that work is put off, and the lower
/// bounds raise the threshold meanwhile.
class Shortlist {
 public:
  struct Entry {
    double least;
    double most;
    SegmentTerms* terms;
    uint32_t view;
    NodeRange element;
    TermSet held;
    uint32_t frequency;  ///< Of the one held term, if there is only one.
  };

  /// `can_wait` says that each hit takes a place of its own, and scores no less than its `least`.
  Shortlist(Scorer& scorer, BestHits& best, uint32_t size, bool can_wait);

  BestHits& best() { return best_; }
  double threshold() const { return std::max(floor_, best_.threshold()); }

  void add(const Entry& entry);

  /// Scores the hits that can still be among the best, and offers them.
  void settle();

 private:
  void offer(const Entry& entry);

  Scorer& scorer_;
  BestHits& best_;
  size_t size_;
  bool can_wait_;
  std::vector<Entry> waiting_;
  std::vector<double> leasts_;  ///< A heap of the highest lower bounds, with the lowest on top.
  double floor_ = 0;
};

}  // namespace mopsus::keyword
