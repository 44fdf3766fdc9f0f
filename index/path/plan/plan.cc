#include "index/path/plan/plan.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "index/path/evaluate/steps.h"
#include "index/path/plan/planner.h"
#include "index/path/plan/refinement.h"
#include "index/path/stored/collection.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

/// Below this many elements, walking a subtree and comparing is quicker than planning.
constexpr uint32_t kLargeSubtree = 256;
/// With more documents than this, and fewer results, the results are sorted instead of the documents.
constexpr uint64_t kManyDocuments = 64;

/// The cursors of one expression, made as each segment and context path is first met.
class Plans {
 public:
  explicit Plans(Evaluator& evaluator) : evaluator_(evaluator) {
    const Tuning& tuning = *evaluator.surroundings().collection->snapshot().tuning;
    if (evaluator.query().refinements && !tuning.refinements.empty()) refinements_ = Refinement::of(tuning);
  }

  /// The plans for an expression, which hold until a variable in its steps changes.
  static std::shared_ptr<Plans> of(Evaluator& evaluator, const Expr& expr) {
    Slots reads;
    for (const ExprPtr& part : expr.args_from(expr.op == Op::kPath ? 1 : 0)) reads |= part->free;
    return evaluator.memo<Plans>(expr, reads, nullptr, [&] { return make_recycled<Plans>(evaluator); });
  }

  /// Null if planning raised an error.
  Cursor* get(SegmentAccess& access, PathId context, FunctionRef<CursorPtr(Planner&)> make) {
    const auto [entry, is_new] = cursors_.try_emplace({&access, context});
    try {
      Planner planner(evaluator_, access, refinements_, evaluator_.surroundings().plan != nullptr);
      if (is_new) entry->second = make(planner);
    } catch (const QueryError&) {
      return nullptr;
    }
    return entry->second.get();
  }

 private:
  Evaluator& evaluator_;
  Few<const Refinement*> refinements_;
  using Place = std::pair<const SegmentAccess*, PathId>;
  std::map<Place, CursorPtr, std::less<>, RecyclingAllocator<std::pair<const Place, CursorPtr>>> cursors_;
};

std::string rounded(double count) { return std::to_string(static_cast<uint64_t>(std::ceil(count))); }

void describe_cursor(const Cursor& cursor, size_t depth, std::vector<std::string>& lines) {
  lines.push_back(std::string(2 * depth, ' ') + (cursor.label.empty() ? "nothing" : cursor.label) + "  (about " +
                  rounded(cursor.estimate.count) + ")");
  for (const CursorPtr& input : cursor.inputs) describe_cursor(*input, depth + 1, lines);
}

/// Each segment has a plan of its own. That of the largest segment in which anything may be found stands for all.
void explain(Evaluator& evaluator, const Expr& expr, std::span<Cursor* const> cursors) {
  if (cursors.empty() || !evaluator.should_explain(expr)) return;
  double count = 0;
  const std::vector<SegmentView>& views = evaluator.surroundings().collection->snapshot().views;
  const auto rank = [&](size_t i) { return std::pair(!cursors[i]->is_empty(), views[i].segment->nodes().size()); };
  size_t best = 0;
  for (size_t i = 0; i < cursors.size(); ++i) {
    count += cursors[i]->estimate.count;
    if (rank(i) > rank(best)) best = i;
  }
  const Cursor* shown = cursors[best];
  const bool is_bare_path = shown->inputs.empty() && evaluator.query().strategy != PathStrategy::kHybrid;
  const std::string strategy = shown->estimate.from_index || is_bare_path ? "index"
                               : shown->estimate.uses_index               ? "hybrid"
                                                                          : "sequential";
  std::vector<std::string>& lines = *evaluator.surroundings().plan;
  lines.push_back(strategy + ": " + describe(expr, evaluator.program()) + "  (about " + rounded(count) + " in " +
                  std::to_string(cursors.size()) + (cursors.size() == 1 ? " segment)" : " segments)"));
  describe_cursor(*shown, 1, lines);
}

/// One cursor for each segment; nothing if planning failed.
std::optional<Few<Cursor*>> plan_segments(Evaluator& evaluator, const Expr& expr, Plans& plans) {
  Collection& collection = *evaluator.surroundings().collection;
  Few<Cursor*> cursors(collection.segment_count());
  for (size_t i = 0; i < cursors.size(); ++i) {
    cursors[i] =
        plans.get(collection.segment(i), kNoPath, [&](Planner& planner) { return planner.from_documents(expr); });
    if (cursors[i] == nullptr) return std::nullopt;
  }
  explain(evaluator, expr, cursors);
  return cursors;
}

double estimate_of(std::span<Cursor* const> cursors) {
  double count = 0;
  for (const Cursor* cursor : cursors) count += cursor->estimate.count;
  return count;
}

template <typename Take>
PlanEnd run_range(Cursor& cursor, NodeRange range, const Deadline& deadline, const Take& take) {
  if (cursor.is_empty()) return PlanEnd::kFinished;
  for (NodeId node = range.begin;; ++node) {
    deadline.tick();
    try {
      node = cursor.seek(node, range.end);
    } catch (const QueryError&) {
      return PlanEnd::kFailed;
    }
    if (node >= range.end) return PlanEnd::kFinished;
    if (!take(node)) return PlanEnd::kStopped;
  }
}

/// Gives all visible elements, segment by segment.
template <typename Take>
bool run_unordered(Evaluator& evaluator, std::span<Cursor* const> cursors, const Take& take) {
  for (size_t i = 0; i < cursors.size(); ++i) {
    SegmentAccess& access = evaluator.surroundings().collection->segment(i);
    for (const NodeRange range : access.mask().ranges()) {
      const auto take_node = [&](NodeId node) { return take(access, node), true; };
      if (run_range(*cursors[i], range, evaluator.deadline(), take_node) == PlanEnd::kFailed) return false;
    }
  }
  return true;
}

bool has_operator(const Expr& expr, Op op) {
  const Expr& inner = expr.op == Op::kBind ? expr.arg(0) : expr;
  return inner.op == op && !inner.arg(1).has(kUsesFocus);
}

}  // namespace

size_t steps_for_plan(const Evaluator& evaluator, const Expr& path) {
  if (evaluator.query().strategy == PathStrategy::kSequential || evaluator.surroundings().collection == nullptr)
    return 0;
  const Expr& start = path.arg(0);
  if (start.op == Op::kVariable) {
    const Sequence& value = evaluator.variable(start.slot);
    if (value.size() != 1 || value[0].type() != Type::kDocument) return 0;
  } else if (start.op != Op::kDocuments && start.op != Op::kRoot) {
    return 0;
  }
  size_t taken = 0;
  descents_of(path.args_from(1), taken);
  return taken;
}

bool is_wholly_planned(const Evaluator& evaluator, const Expr& expr) {
  if (expr.op == Op::kUnion || expr.op == Op::kIntersect || expr.op == Op::kExcept) {
    return is_wholly_planned(evaluator, expr.arg(0)) && is_wholly_planned(evaluator, expr.arg(1));
  }
  return expr.op == Op::kPath && expr.arg(0).op == Op::kDocuments && expr.arg(0).args.empty() && expr.args.size() > 1 &&
         steps_for_plan(evaluator, expr) + 1 == expr.args.size();
}

PlanEnd run_plan(Evaluator& evaluator, const Expr& expr, const DocumentFilter& filter, Sink sink) {
  const std::shared_ptr<Plans> plans = Plans::of(evaluator, expr);
  const std::optional<Few<Cursor*>> cursors = plan_segments(evaluator, expr, *plans);
  if (!cursors) return PlanEnd::kFailed;
  Collection& collection = *evaluator.surroundings().collection;
  double cost = 0;
  for (const Cursor* cursor : *cursors) cost += cursor->estimate.cost;
  if (estimate_of(*cursors) == 0) return PlanEnd::kFinished;

  const uint64_t documents = collection.snapshot().document_count();
  if (filter.takes_all() && documents > kManyDocuments && cost < static_cast<double>(documents)) {
    Sequence found;
    if (!run_unordered(evaluator, *cursors,
                       [&](SegmentAccess& access, NodeId node) { found.push_back(access.element(node)); })) {
      return PlanEnd::kFailed;
    }
    sort_nodes(found);
    return feed(found, sink) ? PlanEnd::kFinished : PlanEnd::kStopped;
  }
  const auto runs = collection.runs(filter);
  for (const Run& run : *runs) {
    SegmentAccess& access = collection.segment(run.segment);
    const PlanEnd end = run_range(*(*cursors)[run.segment], run.elements, evaluator.deadline(),
                                  [&](NodeId node) { return sink(access.element(node)); });
    if (end != PlanEnd::kFinished) return end;
  }
  return PlanEnd::kFinished;
}

PlanEnd run_plan(Evaluator& evaluator, const Expr& expr, const StoredTree& document, Sink sink) {
  const std::shared_ptr<Plans> plans = Plans::of(evaluator, expr);
  Cursor* cursor =
      plans->get(document.access(), kNoPath, [&](Planner& planner) { return planner.from_documents(expr); });
  if (cursor == nullptr) return PlanEnd::kFailed;
  explain(evaluator, expr, {&cursor, 1});
  return run_range(*cursor, document.elements(), evaluator.deadline(),
                   [&](NodeId node) { return sink(document.element(node)); });
}

std::optional<uint64_t> count_planned(Evaluator& evaluator, const Expr& expr) {
  const std::shared_ptr<Plans> plans = Plans::of(evaluator, expr);
  const std::optional<Few<Cursor*>> cursors = plan_segments(evaluator, expr, *plans);
  uint64_t count = 0;
  if (!cursors || !run_unordered(evaluator, *cursors, [&](SegmentAccess& /*access*/, NodeId /*node*/) { ++count; })) {
    return std::nullopt;
  }
  return count;
}

std::optional<uint64_t> estimate_planned(Evaluator& evaluator, const Expr& expr) {
  const std::shared_ptr<Plans> plans = Plans::of(evaluator, expr);
  const std::optional<Few<Cursor*>> cursors = plan_segments(evaluator, expr, *plans);
  if (!cursors) return std::nullopt;
  return static_cast<uint64_t>(estimate_of(*cursors));
}

size_t predicates_for_plan(const Evaluator& evaluator, const Expr& step, const Item& from) {
  if (evaluator.query().strategy == PathStrategy::kSequential || step.test.type != Type::kElement ||
      !from.is_container() || (step.axis() != Axis::kChild && step.axis() != Axis::kDescendant)) {
    return 0;
  }
  size_t count = 0;
  bool searches = false;
  bool compares = false;
  for (; count < step.args.size() && !step.arg(count).is_positional(); ++count) {
    searches = searches || (has_operator(step.arg(count), Op::kContains) && step.free.none());
    compares = compares || has_operator(step.arg(count), Op::kContains) || has_operator(step.arg(count), Op::kCompare);
  }
  const StoredTree* tree = compares ? StoredTree::of(from) : nullptr;
  if (tree == nullptr) return 0;
  const NodeRange below = tree->descendants(from);
  const bool is_forced = evaluator.query().strategy != PathStrategy::kAutomatic;
  return searches || is_forced || below.end - below.begin >= kLargeSubtree ? count : 0;
}

bool is_worth_lists(const Evaluator& evaluator, const Expr& step, const Item& from) {
  const bool is_named = step.test.type == Type::kElement && step.test.has_name() && from.is_container();
  const StoredTree* tree = is_named ? StoredTree::of(from) : nullptr;
  if (tree == nullptr || evaluator.query().strategy == PathStrategy::kSequential) return false;
  const NodeRange below = tree->descendants(from);
  return evaluator.query().strategy == PathStrategy::kIndex || below.end - below.begin >= kLargeSubtree;
}

bool select_by_plan(Evaluator& evaluator, const Expr& step, size_t predicates, const Item& from, Sink sink) {
  const StoredTree& tree = *StoredTree::of(from);
  const PathId context = from.type() == Type::kDocument ? kNoPath : tree.access().nodes().path(from.handle());
  const std::shared_ptr<Plans> plans = Plans::of(evaluator, step);
  Cursor* cursor = plans->get(tree.access(), context, [&](Planner& planner) {
    const Descent descent{&step, step.axis() == Axis::kChild ? Relation::kChild : Relation::kDescendant, predicates};
    return planner.from(context, {&descent, 1}, nullptr);
  });
  NodeId next = 0;
  if (cursor != nullptr) {
    explain(evaluator, step, {&cursor, 1});
    const PlanEnd end = run_range(*cursor, tree.descendants(from), evaluator.deadline(), [&](NodeId node) {
      next = node + 1;
      return sink(tree.element(node));
    });
    if (end != PlanEnd::kFailed) return end == PlanEnd::kFinished;
  }
  const auto rest = [&](Sink take) {
    return tree.walk(from, step.axis(), step.test,
                     [&](const Item& node) { return node.handle() < next || take(node); });
  };
  return apply_predicates(evaluator, Exprs(step.args).first(predicates), rest, sink);
}

}  // namespace mopsus::path
