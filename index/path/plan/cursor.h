#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "index/path/stored/segment_access.h"

// The operators of a plan. Each finds elements of one segment, on a set of paths that the planner has worked out.

namespace mopsus::path {

class Cursor;
using CursorPtr = std::unique_ptr<Cursor>;
using Paths = std::shared_ptr<const PathSet>;

/// What the planner knows of a cursor. Costs are in steps along a list.
struct Estimate {
  double count = 0;
  double cost = 0;          ///< Of finding all its elements.
  double probe = 1;         ///< Of asking about one.
  bool from_index = false;  ///< It starts at words or values.
  bool uses_index = false;  ///< It asks about words or values, at least.

  /// After a test that costs `test_cost` and is passed by `share` of the elements.
  Estimate filtered(double test_cost, double share) const {
    return {count * share, cost + count * test_cost, probe + (from_index ? test_cost / 8 : test_cost), from_index,
            uses_index};
  }
};

class Cursor : public Recycled {
 public:
  virtual ~Cursor() = default;

  /// The first element in [target, limit). If there is none, a number from `limit` on below which there is none
  /// either, which lets a caller leap. It does no work for elements past the limit, and may be moved back.
  NodeId seek(NodeId target, NodeId limit) {
    if (target >= limit) return target;
    const bool is_known = target >= from_ && target <= at_;
    if (is_known && (found_ || at_ >= limit)) return at_;
    at_ = find(is_known ? at_ : target, limit);
    if (!is_known) from_ = target;
    found_ = at_ < limit;
    return at_;
  }

  bool contains(NodeId node) { return seek(node, node + 1) == node; }

  /// An estimate of zero is certain.
  bool is_empty() const { return estimate.count == 0; }

  Estimate estimate;
  /// For explanations only.
  std::string label;
  Few<CursorPtr> inputs;

 private:
  virtual NodeId find(NodeId target, NodeId limit) = 0;

  // There is no element in [from_, at_).
  NodeId from_ = 1;
  NodeId at_ = 0;
  bool found_ = false;
};

/// How the elements of one step lie to those of the step before.
enum class Relation : uint8_t { kSelf, kChild, kDescendant, kDescendantOrSelf };

CursorPtr no_elements();

/// The union of `count` lists, which have `total` entries and are opened only when needed.
CursorPtr lists(SegmentAccess& access, size_t count, uint64_t total, std::function<PostingCursor(size_t)> open);

/// Elements in rising order.
CursorPtr listed(std::vector<NodeId> nodes);

/// All elements on some paths: from their lists, or if `walk`, from the node table.
CursorPtr on_paths(SegmentAccess& access, Paths paths, bool walk);

/// The first cursor proposes elements, and the others are asked about them in turn.
CursorPtr all_of(SegmentAccess& access, Few<CursorPtr> cursors);
CursorPtr any_of(Few<CursorPtr> cursors);
CursorPtr but_not(SegmentAccess& access, CursorPtr kept, CursorPtr dropped);

/// The elements on `paths` that have one of `inner` as their child or descendant.
CursorPtr containing(SegmentAccess& access, Paths paths, Relation relation, CursorPtr inner);

/// The elements of `inner` that are a child or descendant of one of `outer`, all of which lie on `outer_paths`.
/// Either `outer` leads and `inner` is searched within each of its elements, or `inner` leads and climbs.
CursorPtr contained_in(SegmentAccess& access, CursorPtr inner, Relation relation, CursorPtr outer, Paths outer_paths,
                       bool outer_leads);

/// The elements of `input` that pass a test, which costs `cost` and is passed by `share` of them.
template <typename Test>
CursorPtr filtered(SegmentAccess& access, CursorPtr input, double cost, double share, Test test) {
  class Filter final : public Cursor {
   public:
    Filter(const Deadline& deadline, Test test) : deadline_(deadline), test_(std::move(test)) {}

   private:
    NodeId find(NodeId target, NodeId limit) override {
      Cursor& input = *inputs[0];
      NodeId node = input.seek(target, limit);
      for (; node < limit && !test_(node); node = input.seek(node + 1, limit)) deadline_.tick();
      return node;
    }

    const Deadline& deadline_;
    Test test_;
  };
  if (input->is_empty()) return input;
  CursorPtr filter = std::make_unique<Filter>(access.deadline(), std::move(test));
  filter->estimate = input->estimate.filtered(cost, share);
  filter->inputs.push_back(std::move(input));
  return filter;
}

}  // namespace mopsus::path
