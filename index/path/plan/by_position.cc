// Predicates that count among siblings. The step is taken from each candidate's parent, once.

#include <algorithm>

#include "index/path/evaluate/steps.h"
#include "index/path/plan/planner.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

class ByPosition final : public Cursor {
 public:
  ByPosition(Evaluator& evaluator, SegmentAccess& access, const Expr& step, bool nests)
      : evaluator_(evaluator), access_(access), step_(step), nests_(nests) {}

 private:
  struct Family {
    NodeId parent = kEnd;
    Vector<NodeId> selected;
  };

  NodeId find(NodeId target, NodeId limit) override {
    for (;;) {
      access_.deadline().tick();
      const NodeId node = inputs[0]->seek(target, limit);
      if (node >= limit) return node;
      const Family& family = family_of(node);
      const auto next = std::lower_bound(family.selected.begin(), family.selected.end(), node);
      if (next != family.selected.end() && *next == node) return node;
      target = node + 1;
      if (nests_ || family.parent == kEnd) continue;
      target = std::max(target, next != family.selected.end() ? *next : access_.nodes().end(family.parent));
    }
  }

  const Family& family_of(NodeId node) {
    const uint32_t depth = access_.paths()[access_.nodes().path(node)].depth;
    if (families_.size() <= depth) families_.resize(depth + 1);
    Family& family = families_[depth];
    const NodeId parent = access_.nodes().parent(node);
    if (parent != kEnd && parent == family.parent) return family;
    const StoredTree& tree = access_.tree_of(node);
    family.parent = kEnd;
    family.selected.clear();
    select(evaluator_, step_, tree.parent(tree.element(node)), [&](const Item& child) {
      family.selected.push_back(child.handle());
      return true;
    });
    family.parent = parent;
    return family;
  }

  Evaluator& evaluator_;
  SegmentAccess& access_;
  const Expr& step_;
  /// Whether a parent's subtree may hold candidates that are not its children. If not, the others can be leapt over.
  bool nests_;
  std::vector<Family> families_;  ///< By depth.
};

bool parents_nest(const PathIndex& index, const PathSet& paths) {
  PathSet parents(index.size());
  for (const PathId path : paths) {
    if (index[path].parent != kNoPath) parents.add(index[path].parent);
  }
  return index.can_nest(parents);
}

}  // namespace

CursorPtr Planner::by_position(const Expr& step, const PathSet& paths, CursorPtr candidates) {
  if (candidates->is_empty()) return candidates;
  CursorPtr cursor = std::make_unique<ByPosition>(evaluator_, access_, step, parents_nest(index_, paths));
  cursor->estimate = candidates->estimate.filtered(kValueCost, 0.25);
  cursor->inputs.push_back(std::move(candidates));
  return labelled(std::move(cursor),
                  [&] { return "by position among siblings: " + describe(step, evaluator_.program()); });
}

}  // namespace mopsus::path
