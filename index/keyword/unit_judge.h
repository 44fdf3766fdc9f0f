#pragma once

#include <array>

#include "index/keyword/judge.h"
#include "index/keyword/score_bounds.h"

namespace mopsus::keyword {

/// Finds the elements that each kind of prospect stands for, and hands the visible ones to the judge of the round.
class UnitJudge {
 public:
  UnitJudge(SegmentTerms& terms, Judge& judge, const ScoreBounds& bounds);

  /// Ask for what judging will read, so that the misses of the cache overlap.
  void prefetch(NodeId node);
  void prefetch_unit(uint32_t unit) { prefetch(first_node(unit)); }

  /// The unit itself. `frequency` is the leader's, or zero if that is not known yet.
  void record(uint32_t unit, uint32_t frequency);

  /// Every element of the unit that holds the leader, which has codes.
  void inside(uint32_t unit);

  /// One owner of the leader; and those of its ancestors, but the root, that hold no earlier one.
  void owner(const UnitList& list, uint32_t posting) { listed(list, posting, false); }
  void above(const UnitList& list, uint32_t posting) { listed(list, posting, true); }

 private:
  NodeId first_node(uint32_t unit);
  bool is_visible(NodeId node) const;
  void listed(const UnitList& list, uint32_t posting, bool above);
  template <typename Count>
  void climb(NodeId from, NodeId floor, uint32_t unit, bool once, const Count& count);

  SegmentTerms& terms_;
  const NodeTable& nodes_;
  const UnitTable table_;
  Judge& judge_;
  const ScoreBounds& bounds_;
  std::array<std::pair<uint32_t, NodeId>, 16> first_nodes_{};
};

}  // namespace mopsus::keyword
