#include "index/path/evaluate/paths.h"

#include <algorithm>

#include "index/path/evaluate/steps.h"
#include "index/path/plan/plan.h"
#include "index/path/plan/summaries.h"
#include "index/path/stored/collection.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

DocumentFilter filter_of(Evaluator& evaluator, const Expr& documents, const Focus& focus) {
  DocumentFilter filter{.kind = static_cast<DocumentFilter::Kind>(documents.code),
                        .from = evaluator.surroundings().first_uri};
  if (documents.args.empty()) return filter;
  const Item name = evaluator.one(documents.arg(0), focus);
  filter.name = to_string(name).text();
  if (!name && filter.kind == DocumentFilter::Kind::kCollection) filter.kind = DocumentFilter::Kind::kAll;
  return filter;
}

Collection& collection_of(Evaluator& evaluator) {
  if (evaluator.surroundings().collection == nullptr) {
    fail("XPDY0130",
         "these documents would have to be chosen across machines by a node that lies on one of them; "
         "name them with a string, or ask one machine with --local or --node");
  }
  return *evaluator.surroundings().collection;
}

/// Gives what a plan finds. A plan may try a predicate on a node that the steps would never have reached, so an error
/// in it proves nothing: `unplanned` then gives the rest, and raises the error if it is real.
bool run_or_fall_back(FunctionRef<PlanEnd(Sink)> planned, Source unplanned, Sink sink) {
  Item last;
  const PlanEnd end = planned([&](const Item& node) { return sink(last = node); });
  if (end != PlanEnd::kFailed) return end == PlanEnd::kFinished;
  return unplanned([&](const Item& node) { return (last && !precedes(last, node)) || sink(node); });
}

bool is_ordered(const Expr& expr) {
  if (expr.op == Op::kPath) return expr.yield == Yield::kNodes;
  return expr.op == Op::kDocuments || expr.op == Op::kUnion || expr.op == Op::kIntersect || expr.op == Op::kExcept;
}

bool follow_unplanned(Evaluator& evaluator, const Expr& start, Exprs steps, const Focus& focus, Sink sink) {
  if (start.op == Op::kContext) return follow(evaluator, steps, context_item(focus), sink);
  if (is_ordered(start)) {
    return follow_ordered(
        evaluator, steps, [&](Sink take) { return evaluator.each(start, focus, take); }, sink);
  }
  return evaluator.with_all(start, focus, [&](std::span<const Item> items) {
    return items.size() == 1 ? follow(evaluator, steps, Item(items[0]), sink)
                             : follow_all(evaluator, steps, items, sink);
  });
}

/// Takes all steps of a path, or all but its last.
bool follow_path(Evaluator& evaluator, const Expr& path, Exprs steps, const Focus& focus, Sink sink) {
  const Expr& start = path.arg(0);
  const size_t planned = start.op == Op::kContext ? 0 : steps_for_plan(evaluator, path);
  const Exprs head = steps.first(std::min(planned, steps.size()));
  const auto unplanned = [&](Sink take) { return follow_unplanned(evaluator, start, head, focus, take); };
  const auto run = [&](FunctionRef<PlanEnd(Sink)> plan) {
    return follow_ordered(
        evaluator, steps.subspan(planned), [&](Sink take) { return run_or_fall_back(plan, unplanned, take); }, sink);
  };
  if (planned > 0 && start.op == Op::kDocuments) {
    const DocumentFilter filter = filter_of(evaluator, start, focus);
    return run([&](Sink take) { return run_plan(evaluator, path, filter, take); });
  }
  if (planned > 0 &&
      (start.op == Op::kRoot || (start.op == Op::kVariable && evaluator.variable(start.slot).size() == 1))) {
    const Item document = evaluator.first(start, focus);
    if (document.type() == Type::kDocument && StoredTree::of(document) != nullptr) {
      return run([&](Sink take) { return run_plan(evaluator, path, *StoredTree::of(document), take); });
    }
  }
  if (start.op == Op::kDocuments && evaluator.should_explain(path)) {
    evaluator.surroundings().plan->push_back("sequential: " + describe(path, evaluator.program()));
  }
  return follow_unplanned(evaluator, start, steps, focus, sink);
}

Sequence sorted_nodes(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  Sequence nodes = evaluator.all(expr, focus);
  if (!std::all_of(nodes.begin(), nodes.end(), [](const Item& item) { return item.is_node(); })) {
    fail("XPTY0004", "union, intersect and except take nodes only", expr.position);
  }
  sort_nodes(nodes);
  return nodes;
}

bool combine(Evaluator& evaluator, const Expr& expr, const Focus& focus, Sink sink) {
  const Sequence left = sorted_nodes(evaluator, expr.arg(0), focus);
  const Sequence right = sorted_nodes(evaluator, expr.arg(1), focus);
  auto other = right.begin();
  for (const Item& node : left) {
    for (; other != right.end() && precedes(*other, node); ++other) {
      if (expr.op == Op::kUnion && !sink(*other)) return false;
    }
    const bool in_both = other != right.end() && other->is_same_node(node);
    if (in_both) ++other;
    if ((expr.op == Op::kUnion || in_both == (expr.op == Op::kIntersect)) && !sink(node)) return false;
  }
  return expr.op != Op::kUnion || std::all_of(other, right.end(), [&](const Item& node) { return sink(node); });
}

}  // namespace

bool evaluate_nodes(Evaluator& evaluator, const Expr& expr, const Focus& focus, Sink sink) {
  if (expr.op == Op::kDocuments) return collection_of(evaluator).each(filter_of(evaluator, expr, focus), sink);
  if (expr.op == Op::kPath) return follow_path(evaluator, expr, expr.args_from(1), focus, sink);
  const auto unplanned = [&](Sink take) { return combine(evaluator, expr, focus, take); };
  if (!is_wholly_planned(evaluator, expr)) return unplanned(sink);
  const DocumentFilter all{.from = evaluator.surroundings().first_uri};
  return run_or_fall_back([&](Sink take) { return run_plan(evaluator, expr, all, take); }, unplanned, sink);
}

bool evaluate_filter(Evaluator& evaluator, const Expr& filter, const Focus& focus, Sink sink) {
  const Expr& input = filter.arg(0);
  // `$sequence[$i]` in a loop must not walk the sequence each time.
  if (filter.args.size() == 2 && (input.op == Op::kVariable || input.op == Op::kCached) &&
      filter.arg(1).yield == Yield::kNumber && !filter.arg(1).has(kUsesFocus)) {
    return evaluator.with_all(input, focus, [&](std::span<const Item> items) {
      const double place = items.empty() ? 0 : to_number(evaluator.one(filter.arg(1), focus));
      if (!(place >= 1 && place <= static_cast<double>(items.size()))) return true;
      const auto index = static_cast<size_t>(place);
      return static_cast<double>(index) != place || sink(items[index - 1]);
    });
  }
  return apply_predicates(
      evaluator, filter.args_from(1), [&](Sink take) { return evaluator.each(input, focus, take); }, sink);
}

bool evaluate_atomized(Evaluator& evaluator, const Expr& expr, const Focus& focus, Sink sink) {
  const Expr* last = expr.op == Op::kPath ? expr.args.back().get() : nullptr;
  const bool ends_in_attribute =
      last != nullptr && last->op == Op::kStep && last->axis() == Axis::kAttribute && last->args.empty();
  // Steps put their nodes in order, but what a path starts from may be in any.
  if (!ends_in_attribute || (expr.args.size() == 2 && expr.arg(0).op != Op::kContext &&
                             (expr.arg(0).op != Op::kVariable || evaluator.variable(expr.arg(0).slot).size() != 1))) {
    return evaluator.each(expr, focus,
                          [&](const Item& item) { return item.is_node() ? sink(atomize(item)) : sink(item); });
  }
  return follow_path(evaluator, expr, expr.args_from(1).first(expr.args.size() - 2), focus, [&](const Item& owner) {
    if (!owner.is_node()) fail("XPTY0019", "a step needs nodes to start from", last->position);
    return owner.tree().attribute_values(owner, last->test, sink);
  });
}

std::optional<uint64_t> count_by_plan(Evaluator& evaluator, const Expr& expr) {
  if (const std::optional<uint64_t> count = count_by_summary(evaluator, expr)) return count;
  if (!is_wholly_planned(evaluator, expr) || !evaluator.surroundings().first_uri.empty()) return std::nullopt;
  return count_planned(evaluator, expr);
}

std::optional<uint64_t> estimate_by_plan(Evaluator& evaluator, const Expr& expr) {
  if (!is_wholly_planned(evaluator, expr)) return std::nullopt;
  return estimate_planned(evaluator, expr);
}

}  // namespace mopsus::path
