// A score comes from `contains text` alone. These rewrites find the ones that decide an expression or an item, and
// combine their scores with ordinary functions, so that evaluation carries no scores around.

#include <algorithm>

#include "index/path/rewrite/rewriter.h"

namespace mopsus::path {
namespace {

bool searches(const Expr& expr) {
  return expr.op == Op::kContains ||
         std::any_of(expr.args.begin(), expr.args.end(), [](const ExprPtr& operand) { return searches(*operand); });
}

ExprPtr zero(uint32_t position) { return make_literal(Item::floating(0), position); }

ExprPtr score_of(ExprPtr expr);

/// Adds the scores of the predicates that let `item` through `source`.
void add_item_scores(const Expr& source, ExprPtr item, Expr& scores) {
  const uint32_t position = source.position;
  const auto add_predicates = [&](Exprs predicates) {
    for (const ExprPtr& predicate : predicates) {
      if (!searches(*predicate)) continue;
      ExprPtr each = make(Op::kMap, position, clone(*item), score_of(clone(*predicate)));
      scores.args.push_back(make_call("max", position, std::move(each)));
    }
  };
  if (source.op == Op::kFilter) {
    add_predicates(source.args_from(1));
    add_item_scores(source.arg(0), std::move(item), scores);
  } else if (source.op == Op::kUnion || source.op == Op::kIntersect || source.op == Op::kSequence) {
    for (const ExprPtr& side : source.args) add_item_scores(*side, clone(*item), scores);
  } else if (source.op == Op::kPath) {
    for (size_t i = source.args.size(); i-- > 0;) {
      const Expr& step = source.arg(i);
      if (step.op != Op::kStep) return add_item_scores(step, std::move(item), scores);
      item = make(Op::kPath, position, std::move(item), make_step(Axis::kSelf, step.test, position));
      add_predicates(step.args);
      constexpr Axis kInverse[] = {
          Axis::kSelf,           Axis::kParent,           Axis::kParent,           Axis::kAncestor,
          Axis::kAncestorOrSelf, Axis::kPrecedingSibling, Axis::kPreceding,        Axis::kChild,
          Axis::kDescendant,     Axis::kDescendantOrSelf, Axis::kFollowingSibling, Axis::kFollowing};
      item->args.push_back(make_step(kInverse[step.code], {}, position));
    }
  }
}

ExprPtr score_of_item(const Expr& source, ExprPtr item) {
  ExprPtr scores = make(Op::kSequence, source.position);
  add_item_scores(source, std::move(item), *scores);
  return make_call("#mean-score", source.position, std::move(scores));
}

ExprPtr score_of(ExprPtr expr) {
  const uint32_t position = expr->position;
  if (!searches(*expr)) return zero(position);
  switch (expr->op) {
    case Op::kContains:
      return with_code(std::move(expr), kScored);
    case Op::kBoolean:
      return score_of(std::move(expr->args[0]));
    case Op::kAnd:
    case Op::kOr: {
      ExprPtr scores = make(Op::kSequence, position);
      for (const ExprPtr& operand : expr->args) {
        if (searches(*operand)) scores->args.push_back(score_of(clone(*operand)));
      }
      ExprPtr combined = make_call(expr->op == Op::kAnd ? "#mean-score" : "#any-score", position, std::move(scores));
      return make(Op::kIf, position, std::move(expr), std::move(combined), zero(position));
    }
    default: {
      ExprPtr each = score_of_item(*expr, make(Op::kContext, position));
      return make_call("#any-score", position, make(Op::kMap, position, std::move(expr), std::move(each)));
    }
  }
}

}  // namespace

void expand_score(ExprPtr& score) {
  Few<ExprPtr>& operands = score->args;
  score = operands.size() == 1 ? score_of(std::move(operands[0])) : score_of_item(*operands[0], std::move(operands[1]));
}

}  // namespace mopsus::path
