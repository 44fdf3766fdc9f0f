// Takes repeated work out of loops: what a loop does not change is cached, and an equality with what it does change
// becomes a join.

#include <algorithm>

#include "index/path/rewrite/rewriter.h"

namespace mopsus::path {
namespace {

bool is_worth_caching(const Expr& expr) {
  if (expr.op == Op::kData && expr.arg(0).op == Op::kVariable) return true;
  const bool is_part = expr.op == Op::kStep || expr.op >= Op::kBind;
  const bool is_instant = expr.args.empty() || expr.op == Op::kDocuments || expr.op == Op::kRange;
  return !is_part && !is_instant && !expr.has(kUsesItem | kUsesPlace | kConstructs);
}

ExprPtr cached(ExprPtr expr) {
  const uint32_t position = expr->position;
  return make(Op::kCached, position, std::move(expr));
}

/// The side of an equality that changes with the loop, where the other depends on the filtered item alone.
std::optional<size_t> probe_side(const Expr& predicate, const Slots& changing) {
  const Expr& equality = predicate.op == Op::kBind ? predicate.arg(0) : predicate;
  if (equality.op != Op::kCompare || equality.comparison() != Comparison::kEqual) return std::nullopt;
  for (size_t side = 0; side < 2; ++side) {
    const Expr& probe = equality.arg(side);
    const bool is_independent = !probe.has(kUsesFocus) && (predicate.op != Op::kBind || !probe.free[predicate.slot]);
    if (is_independent && (equality.arg(1 - side).free & changing).none()) return side;
  }
  return std::nullopt;
}

}  // namespace

void Rewriter::hoist(ExprPtr& expr, std::span<const Slots> loops) {
  const size_t open = loops.size();
  const size_t hoisted_before = hoisted_;
  if (is_worth_caching(*expr)) {
    while (!loops.empty() && (loops.back() & expr->free).none()) loops = loops.first(loops.size() - 1);
  }
  const bool is_invariant = loops.size() < open;
  if (!loops.empty() && (expr->op == Op::kPath || expr->op == Op::kFilter)) make_join(expr, loops.back());
  if (!expr->args.empty()) hoist_operands(*expr, loops);
  // Without variables, only a new cache or join can change the analysis.
  if (!yields_.empty() || hoisted_ != hoisted_before) annotate(*expr);
  if (!is_invariant) return;
  expr = annotated(cached(std::move(expr)));
  ++hoisted_;
}

void Rewriter::hoist_operands(Expr& expr, std::span<const Slots> loops) {
  const auto within = [&](Slot variable) {
    Loops inner(loops.begin(), loops.end());
    inner.emplace_back();
    if (variable != kNoSlot) inner.back().set(variable);
    return inner;
  };
  switch (expr.op) {
    case Op::kDocuments:
      // A name is looked up once, by the asker.
      for (ExprPtr& name : expr.args) hoist(name, within(kNoSlot));
      return;
    case Op::kBind:
      return hoist(expr.args[0], within(expr.slot));
    case Op::kJoin:
      hoist_operands(*expr.args[0], loops);
      annotate(*expr.args[0]);
      hoist(expr.args[1], {});
      return hoist(expr.args[2], loops);
    case Op::kStep:
    case Op::kPath:
    case Op::kFilter:
    case Op::kMap:
      for (size_t i = 0; i < expr.args.size(); ++i) {
        const bool is_repeated = (i > 0 || expr.op == Op::kStep) && expr.arg(i).op != Op::kStep;
        is_repeated ? hoist(expr.args[i], within(kNoSlot)) : hoist(expr.args[i], loops);
      }
      return;
    case Op::kFlwor:
    case Op::kSome: {
      Loops open(loops.begin(), loops.end());
      for (ExprPtr& clause : expr.args) {
        hoist(clause, open);
        if (clause->op == Op::kFor) open.emplace_back();
        if (!open.empty()) open.back() |= bound_by(*clause);
      }
      return;
    }
    default:
      for (ExprPtr& operand : expr.args) hoist(operand, loops);
  }
  // The evaluator streams the left side of a comparison past the right, so what is at hand goes there.
  const auto is_at_hand = [](const Expr& side) { return side.op == Op::kCached || side.op == Op::kLiteral; };
  if (expr.op == Op::kCompare && is_at_hand(expr.arg(0)) && !is_at_hand(expr.arg(1))) {
    std::swap(expr.args[0], expr.args[1]);
    expr.code = static_cast<uint8_t>(mirrored(expr.comparison()));
  }
}

/// In `source[key = probe]`, where only the probe changes, the evaluator may ask the index each time or make a hash
/// table once. A join has both ways: the expression as it was, and a table that gives each node and then its keys.
void Rewriter::make_join(ExprPtr& expr, const Slots& changing) {
  const auto changes = [&](const ExprPtr& part) { return (part->free & changing).any(); };
  if (expr->has(kUsesItem | kUsesPlace | kConstructs) || changes(expr->args[0])) return;
  const bool is_path = expr->op == Op::kPath;
  const auto step = is_path ? std::find_if(expr->args.begin(), expr->args.end(), changes) : expr->args.end();
  if (is_path ? step == expr->args.end() || (*step)->op != Op::kStep : expr->yield != Yield::kNodes) return;
  Few<ExprPtr>& predicates = is_path ? (*step)->args : expr->args;
  const auto equality = std::find_if(predicates.begin(), predicates.end(), changes);
  if (std::any_of(equality, predicates.end(), [](const ExprPtr& later) { return later->is_positional(); })) return;
  const std::optional<size_t> side = equality == predicates.end() ? std::nullopt : probe_side(**equality, changing);
  if (!side) return;

  // What follows the equality is applied to the join's result.
  const uint32_t position = expr->position;
  ExprPtr filter = make(Op::kFilter, position);
  filter->args.assign(std::make_move_iterator(equality + 1), std::make_move_iterator(predicates.end()));
  predicates.erase(equality + 1, predicates.end());
  ExprPtr rest = make(Op::kPath, position);
  if (is_path) {
    rest->args.assign(std::make_move_iterator(step + 1), std::make_move_iterator(expr->args.end()));
    expr->args.erase(step + 1, expr->args.end());
  }

  ExprPtr source = clone(*expr);
  Few<ExprPtr>& own = is_path ? source->args.back()->args : source->args;
  const ExprPtr predicate = std::move(own.back());
  own.pop_back();
  const bool binds = predicate->op == Op::kBind;
  Few<ExprPtr>& sides = binds ? predicate->args[0]->args : predicate->args;
  const Slot slot = binds ? predicate->slot : add_variable("row", position);
  ExprPtr keys = std::move(sides[1 - *side]);
  if (!binds) keys = make(Op::kMap, position, make_variable(slot, position), std::move(keys));
  ExprPtr table = make(Op::kFlwor, position, make_binding(Op::kFor, slot, std::move(source)),
                       make(Op::kSequence, position, make_variable(slot, position), std::move(keys)));
  expr = make(Op::kJoin, position, std::move(expr), std::move(table), std::move(sides[*side]));
  for (ExprPtr* after : {&filter, &rest}) {
    if ((*after)->args.empty()) continue;
    (*after)->args.insert((*after)->args.begin(), std::move(expr));
    expr = std::move(*after);
  }
  analyse(*expr);
  ++hoisted_;
}

}  // namespace mopsus::path
