#pragma once

#include <optional>
#include <vector>

#include "index/keyword/prospects.h"
#include "index/keyword/unit_judge.h"
#include "index/keyword/unit_sieve.h"

namespace mopsus::keyword {

/// Finds the prospects of one segment that hold a leading term. Any element but a root lies in one unit, so the terms
/// are intersected, and scores bounded, unit by unit.
///
/// Prospects call back into the search: drain them before its next step.
class UnitSearch {
 public:
  UnitSearch(SegmentTerms& terms, size_t view, Scorer& scorer, BestHits& best);
  UnitSearch(const UnitSearch&) = delete;
  UnitSearch& operator=(const UnitSearch&) = delete;

  /// Passes over the elements that hold one of the terms `led`.
  void lead_units(size_t leader, TermSet led, Prospects& prospects);

  /// Adds what lead_units() held back until its first prospects had set a threshold.
  void finish_units(Prospects& prospects);

  /// For the rounds of the roots.
  Judge& judge() { return judge_; }

 private:
  using Batch = ScoreBounds::Batch;

  UnitList* units_of(size_t term, size_t candidates);
  void add_sources(size_t candidates);
  void add_batch(Batch& batch, Prospects::Pile& pile) const;

  void lead_by_codes(const UnitCodes& codes, Prospects& prospects);
  void add_sieved(Prospects& prospects);

  std::span<uint32_t> runs_with_required(uint32_t* runs);
  std::span<uint32_t> accompanied_runs(std::span<uint32_t> runs);
  std::span<uint32_t> repeated_runs(std::span<uint32_t> runs);
  void add_records(std::span<const uint32_t> runs, Prospects& prospects);
  void add_owners(std::span<const uint32_t> runs, Prospects& prospects);
  void add_owner_batch(Batch& batch, const uint32_t* to_run_end, Prospects::Pile& own, Prospects::Pile& above);

  SegmentTerms& terms_;
  const Plan& plan_;
  const NodeTable& nodes_;
  const UnitTable table_;
  Scorer& scorer_;
  BestHits& best_;
  Judge judge_;
  ScoreBounds bounds_;
  UnitJudge unit_judge_;

  size_t leader_ = 0;
  UnitList* list_ = nullptr;  ///< The leader's, unless it has codes.
  bool owners_only_ = false;  ///< Whether the ancestors of the leader's owners cannot be hits.
  bool singles_wait_ = false;
  std::optional<UnitSieve> sieve_;
  std::vector<UnitSieve::Limit> limits_;
};

}  // namespace mopsus::keyword
