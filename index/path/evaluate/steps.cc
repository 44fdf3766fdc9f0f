#include "index/path/evaluate/steps.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "index/path/plan/plan.h"

namespace mopsus::path {
namespace {

void require_node(const Item& item, const Expr& step) {
  if (item.is_node()) return;
  fail("XPTY0019", "a step needs nodes to start from, not " + std::string(type_name(item.type())), step.position);
}

bool accepts(Evaluator& evaluator, const Expr& predicate, const Focus& focus) {
  evaluator.deadline().tick();
  if (predicate.yield == Yield::kBoolean) return evaluator.truth(predicate, focus);
  Item head;
  evaluator.each(predicate, focus, [&](const Item& item) {
    if (head) fail("FORG0006", "a predicate gives several values", predicate.position);
    head = item;
    return !item.is_node();
  });
  return head.is_number() ? head.as_double() == static_cast<double>(focus.position) : to_boolean(head);
}

/// No later position passes the predicate.
double last_position(Evaluator& evaluator, const Expr& predicate) {
  const Expr* bound = &predicate;
  if ((predicate.op == Op::kCompare || predicate.op == Op::kValueCompare) && predicate.arg(0).is_call("position")) {
    const Comparison comparison = predicate.comparison();
    if (comparison == Comparison::kNotEqual || comparison >= Comparison::kGreater) return INFINITY;
    bound = predicate.arg(1).op == Op::kRange ? &predicate.arg(1).arg(1) : &predicate.arg(1);
  }
  if (bound->yield != Yield::kNumber || (bound->op != Op::kLiteral && bound->op != Op::kVariable)) return INFINITY;
  double last = 0;
  evaluator.each(*bound, {}, [&](const Item& number) {
    last = std::max(last, number.as_double());
    return true;
  });
  return last;
}

/// On the axes that run sideways, one node among many reaches all that the others do.
Sequence fewest_contexts(const Expr& step, std::span<const Item> contexts) {
  const bool forward = !is_reverse(step.axis());
  Sequence ordered(contexts.begin(), contexts.end());
  sort_nodes(ordered);
  if (!forward) std::reverse(ordered.begin(), ordered.end());
  Sequence kept;
  std::set<std::pair<const Tree*, uint64_t>> parents;
  for (const Item& node : ordered) {
    const Tree& tree = node.tree();
    if (step.axis() == Axis::kFollowingSibling || step.axis() == Axis::kPrecedingSibling) {
      const Item parent = node.type() == Type::kAttribute ? Item() : tree.parent(node);
      if (parent && parents.emplace(&tree, parent.order()).second) kept.push_back(node);
    } else if (kept.empty() || &kept.back().tree() != &tree ||
               (forward && node.order() < tree.order_after(kept.back()))) {
      kept.push_back(node);
    }
  }
  return kept;
}

/// The nodes that a step gives from all contexts in document order, or its values as they come.
Sequence take_step(Evaluator& evaluator, const Expr& step, std::span<const Item> contexts) {
  for (const Item& context : contexts) require_node(context, step);
  const bool is_axis = step.op == Op::kStep;
  const bool is_sideways =
      is_axis && !is_downward(step.axis()) && (step.axis() < Axis::kParent || step.axis() > Axis::kAncestorOrSelf);
  Sequence fewer;
  if (is_sideways && contexts.size() > 1 &&
      std::none_of(step.args.begin(), step.args.end(), [](const ExprPtr& one) { return one->is_positional(); })) {
    fewer = fewest_contexts(step, contexts);
    contexts = fewer;
  }
  Sequence result;
  size_t tidy_at = 1 << 16;
  const auto add = [&](const Item& item) {
    if (!result.empty() && item.is_node() != result[0].is_node()) {
      fail("XPTY0018", "the last step of a path gives both nodes and values", step.position);
    }
    result.push_back(item);
    if (result.size() >= tidy_at && item.is_node()) {
      sort_nodes(result);
      tidy_at = std::max(tidy_at, 2 * result.size());
    }
    return true;
  };
  for (size_t i = 0; i < contexts.size(); ++i) {
    evaluator.deadline().tick();
    is_axis ? select(evaluator, step, contexts[i], add)
            : evaluator.each(step, {&contexts[i], i + 1, contexts.size()}, add);
  }
  if (!result.empty() && result[0].is_node()) sort_nodes(result);
  return result;
}

Reach reach_of(Exprs steps) {
  Reach reach = Reach::kSubtree;
  for (const ExprPtr& step : steps) reach = std::max(reach, step->has(kUsesPlace) ? Reach::kAnywhere : step->reach);
  return reach;
}

}  // namespace

bool apply_predicates(Evaluator& evaluator, Exprs predicates, Source source, Sink sink) {
  if (predicates.empty()) return source(sink);
  const Expr& predicate = *predicates.back();
  const auto input = [&](Sink take) {
    return apply_predicates(evaluator, predicates.first(predicates.size() - 1), source, take);
  };
  if (predicate.is_call("last")) {
    Item last;
    input([&](const Item& item) { return static_cast<bool>(last = item); });
    return !last || sink(last);
  }
  const double bound = last_position(evaluator, predicate);
  Focus focus{.position = 0};
  bool wants_more = true;
  const auto test = [&](const Item& item) {
    focus.item = &item;
    ++focus.position;
    if (accepts(evaluator, predicate, focus)) wants_more = sink(item);
    return wants_more && static_cast<double>(focus.position) < bound;
  };
  if (predicate.has(kUsesSize)) {
    const Sequence items = collect(input);
    focus.size = items.size();
    feed(items, test);
  } else {
    input(test);
  }
  return wants_more;
}

bool select(Evaluator& evaluator, const Expr& step, const Item& from, Sink sink) {
  const Tree& tree = from.tree();
  if (step.args.empty()) {
    return step.axis() == Axis::kDescendant && is_worth_lists(evaluator, step, from)
               ? select_by_plan(evaluator, step, 0, from, sink)
               : tree.walk(from, step.axis(), step.test, sink);
  }
  if (const size_t planned = predicates_for_plan(evaluator, step, from); planned > 0) {
    return apply_predicates(
        evaluator, step.args_from(planned),
        [&](Sink take) { return select_by_plan(evaluator, step, planned, from, take); }, sink);
  }
  return apply_predicates(
      evaluator, step.args, [&](Sink take) { return tree.walk(from, step.axis(), step.test, take); }, sink);
}

bool follow(Evaluator& evaluator, Exprs steps, const Item& from, Sink sink) {
  if (steps.empty()) return sink(from);
  const Expr& step = *steps.front();
  require_node(from, step);
  const Exprs rest = steps.subspan(1);
  if (step.op != Op::kStep || (is_reverse(step.axis()) && step.axis() != Axis::kParent)) {
    return follow_all(evaluator, steps, {&from, 1}, sink);
  }
  if (rest.empty()) return select(evaluator, step, from, sink);
  // The subtrees of children never overlap, so what lies in each can go straight on.
  if (step.axis() == Axis::kParent || (step.axis() <= Axis::kAttribute && reach_of(rest) == Reach::kSubtree)) {
    return select(evaluator, step, from, [&](const Item& node) { return follow(evaluator, rest, node, sink); });
  }
  return follow_ordered(
      evaluator, rest, [&](Sink take) { return select(evaluator, step, from, take); }, sink);
}

bool follow_ordered(Evaluator& evaluator, Exprs steps, Source from, Sink sink) {
  if (steps.empty()) return from(sink);
  const Expr& step = *steps.front();
  if (step.op == Op::kStep && (step.axis() == Axis::kSelf || step.axis() == Axis::kAttribute)) {
    const auto selected = [&](Sink take) {
      return from([&](const Item& node) { return select(evaluator, step, node, take); });
    };
    return follow_ordered(evaluator, steps.subspan(1), selected, sink);
  }
  if (steps.size() == 1 && (step.is_atomic() || step.op == Op::kConstruct) && !step.has(kUsesSize)) {
    uint64_t position = 0;
    return from([&](const Item& node) { return evaluator.each(step, {&node, ++position}, sink); });
  }
  // Values are in the order of the nodes that gave them, so those nodes must be put in order first.
  if (steps.size() > 1 && steps.back()->yield != Yield::kNodes) {
    const auto nodes = [&](Sink take) {
      return follow_ordered(evaluator, steps.first(steps.size() - 1), from, [&](const Item& node) {
        require_node(node, *steps.back());
        return take(node);
      });
    };
    return follow_ordered(evaluator, steps.last(1), nodes, sink);
  }

  const Reach reach = reach_of(steps);
  Sequence batch;
  uint64_t batch_end = UINT64_MAX;
  const auto flush = [&] {
    const bool wants_more =
        batch.size() == 1 ? follow(evaluator, steps, batch[0], sink) : follow_all(evaluator, steps, batch, sink);
    batch.clear();
    return wants_more;
  };
  const bool finished = from([&](const Item& node) {
    evaluator.deadline().tick();
    if (!batch.empty() && reach != Reach::kAnywhere &&
        (&node.tree() != &batch[0].tree() || node.order() >= batch_end) && !flush()) {
      return false;
    }
    if (batch.empty() && reach == Reach::kSubtree) batch_end = node.tree().order_after(node);
    batch.push_back(node);
    return true;
  });
  return finished && (batch.empty() || flush());
}

bool follow_all(Evaluator& evaluator, Exprs steps, std::span<const Item> from, Sink sink) {
  if (steps.empty()) return std::all_of(from.begin(), from.end(), [&](const Item& item) { return sink(item); });
  const Sequence found = take_step(evaluator, *steps.front(), from);
  if (steps.size() > 1 && !found.empty()) require_node(found[0], *steps[1]);
  return follow_ordered(
      evaluator, steps.subspan(1), [&](Sink take) { return feed(found, take); }, sink);
}

}  // namespace mopsus::path
