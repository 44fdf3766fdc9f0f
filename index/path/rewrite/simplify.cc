// Brings expressions to the few forms that the planner and the evaluator look for, and spells out conversions.

#include <algorithm>

#include "index/path/evaluate/function.h"
#include "index/path/rewrite/rewriter.h"

namespace mopsus::path {
namespace {

/// A path that is larger than this is not copied for each side of a union.
constexpr size_t kMaxSplitSize = 64;

bool any_positional(Exprs predicates) {
  return std::any_of(predicates.begin(), predicates.end(), [](const ExprPtr& one) { return one->is_positional(); });
}

bool is_double_slash(const Expr& step) {
  return step.op == Op::kStep && step.axis() == Axis::kDescendantOrSelf && step.test.type == Type::kNone &&
         step.args.empty();
}

bool is_relative(const Expr& expr) {
  if (expr.op == Op::kUnion) return is_relative(expr.arg(0)) && is_relative(expr.arg(1));
  return expr.op == Op::kPath && expr.arg(0).op == Op::kContext && expr.yield == Yield::kNodes;
}

/// Whether it gives nodes whose values are untyped, as those of comments are not.
bool is_untyped(const Expr& expr) {
  if (expr.op != Op::kPath || expr.args.back()->op != Op::kStep) return false;
  return expr.args.back()->test.type >= Type::kElement && expr.args.back()->test.type <= Type::kText;
}

void append_operands(Expr& to, Expr& from, size_t first) {
  for (size_t i = first; i < from.args.size(); ++i) to.args.push_back(std::move(from.args[i]));
}

void replace_with(ExprPtr& expr, ExprPtr& operand) {
  ExprPtr kept = std::move(operand);
  expr = std::move(kept);
}

}  // namespace

void Rewriter::simplify(ExprPtr& expr) {
  if (expr->op == Op::kScore) expand_score(expr);
  if (expr->op == Op::kFlwor || expr->op == Op::kSome) return simplify_clauses(expr);
  for (ExprPtr& operand : expr->args) simplify(operand);
  convert_operands(*expr);
  if (expr->op == Op::kPath) return simplify_path(expr);
  annotate(*expr);
  if (expr->op == Op::kFilter) {
    simplify_filter(expr);
  } else if (expr->op == Op::kData && expr->arg(0).is_atomic()) {
    replace_with(expr, expr->args[0]);
  }
}

void Rewriter::atomize(ExprPtr& expr) {
  const uint32_t position = expr->position;
  if (!expr->is_atomic()) expr = annotated(make(Op::kData, position, std::move(expr)));
}

void Rewriter::make_boolean(ExprPtr& expr) {
  const uint32_t position = expr->position;
  if (expr->yield != Yield::kBoolean) expr = annotated(make(Op::kBoolean, position, std::move(expr)));
}

void Rewriter::convert_operands(Expr& expr) {
  if (query_.xpath1) convert_as_xpath1(expr);
  switch (expr.op) {
    case Op::kDocuments:
    case Op::kRange:
    case Op::kCompare:
    case Op::kValueCompare:
    case Op::kArithmetic:
    case Op::kCast:
    case Op::kCastable:
    case Op::kOrderKey:
    case Op::kWords:
      for (ExprPtr& operand : expr.args) atomize(operand);
      break;
    case Op::kConvert:
      if ((expr.test.type != Type::kNone && expr.test.type < Type::kDocument) || expr.index >= kAnyAtomic) {
        atomize(expr.args[0]);
      }
      break;
    case Op::kWindow:
    case Op::kWeight:
      atomize(expr.args[1]);
      break;
    case Op::kConstruct:
      if (expr.test.type == Type::kElement || expr.test.type == Type::kDocument) break;
      for (ExprPtr& operand : expr.args) atomize(operand);
      break;
    case Op::kOr:
    case Op::kAnd:
      for (ExprPtr& operand : expr.args) make_boolean(operand);
      break;
    case Op::kIf:
    case Op::kWhere:
      make_boolean(expr.args[0]);
      break;
    case Op::kCall:
      for (size_t i = 0; i < expr.args.size(); ++i) {
        const char kind = expr.function->parameter(i);
        if (kind != 'i') kind == 'b' ? make_boolean(expr.args[i]) : atomize(expr.args[i]);
      }
      break;
    case Op::kStep:
    case Op::kFilter:
      simplify_predicates(expr, expr.op == Op::kStep ? 0 : 1);
      break;
    default:
      break;
  }
}

/// Every type of XPath 1.0 is known before evaluation, so its rules need no help from the evaluator.
void Rewriter::convert_as_xpath1(Expr& expr) {
  const auto wrap = [&](std::string_view function, ExprPtr& operand) {
    if (operand->is_call(function)) return;
    const uint32_t position = operand->position;
    atomize(operand);
    operand = annotated(make_call(function, position, std::move(operand)));
  };
  if (expr.op == Op::kArithmetic) {
    for (ExprPtr& operand : expr.args) wrap("number", operand);
  } else if (expr.op == Op::kCall && !expr.is_call("number")) {
    for (size_t i = 0; i < expr.args.size(); ++i) {
      const char kind = expr.function->parameter(i);
      if (kind == 'n') wrap("number", expr.args[i]);
      if (expr.is_call("sum")) wrap("#xpath1-numbers", expr.args[i]);
      if (kind == 's' && expr.arg(i).yield != Yield::kString) wrap("#xpath1-string", expr.args[i]);
    }
  } else if (expr.op == Op::kCompare) {
    const auto either_is = [&](Yield yield) { return expr.arg(0).yield == yield || expr.arg(1).yield == yield; };
    const bool ordering = expr.comparison() > Comparison::kNotEqual;
    const bool booleans = either_is(Yield::kBoolean) && (!ordering || either_is(Yield::kNodes));
    const bool numbers = !booleans && (ordering || either_is(Yield::kNumber));
    // Untyped nodes become numbers by themselves, as long as the other side is one.
    const bool only_nodes = expr.arg(0).yield == expr.arg(1).yield;
    for (ExprPtr& operand : expr.args) {
      if (booleans) make_boolean(operand);
      if (numbers && operand->yield != Yield::kNumber && (only_nodes || !is_untyped(*operand))) {
        wrap("#xpath1-numbers", operand);
      }
    }
  }
}

void Rewriter::simplify_predicates(Expr& owner, size_t first) {
  for (size_t i = first; i < owner.args.size();) {
    if (owner.arg(i).op == Op::kAnd && !owner.arg(i).is_positional()) {
      const ExprPtr both = std::move(owner.args[i]);
      const auto place = owner.args.erase(owner.args.begin() + static_cast<ptrdiff_t>(i));
      owner.args.insert(place, std::make_move_iterator(both->args.begin()), std::make_move_iterator(both->args.end()));
      continue;
    }
    if (owner.arg(i).yield == Yield::kNodes) make_boolean(owner.args[i]);
    ++i;
  }
}

/// `(a/b)[c]` is `a/b[c]`, unless c asks for a position.
void Rewriter::simplify_filter(ExprPtr& filter) {
  if (any_positional(filter->args_from(1))) return;
  const uint32_t position = filter->position;
  ExprPtr& input = filter->args[0];
  const bool ends_in_step = input->op == Op::kPath && input->args.back()->op == Op::kStep;
  if (!ends_in_step) {
    if (!is_rooted(*input)) return;
    input = make(Op::kPath, position, std::move(input), make_step(Axis::kSelf, {}, position));
  }
  append_operands(*input->args.back(), *filter, 1);
  annotate(*input->args.back());
  replace_with(filter, input);
  simplify_path(filter);
}

void Rewriter::simplify_path(ExprPtr& path) {
  Few<ExprPtr> parts = std::exchange(path->args, {});
  Few<ExprPtr>& steps = path->args;
  steps.reserve(parts.size());
  const auto add_step = [&](ExprPtr step) {
    const uint32_t position = step->position;
    if (step->op == Op::kContext || (step->op == Op::kFilter && step->arg(0).op == Op::kContext)) {
      ExprPtr self = make_step(Axis::kSelf, {}, position);
      append_operands(*self, *step, 1);
      step = annotated(std::move(self));
    }
    if (step->op != Op::kStep) return steps.push_back(std::move(step));
    Expr& previous = *steps.back();
    const bool after_step = steps.size() > 1 && previous.op == Op::kStep;
    const bool positional = any_positional(step->args);
    if (after_step && step->axis() == Axis::kSelf && step->test.type == Type::kNone && !positional &&
        !previous.test.containers) {
      append_operands(previous, *step, 0);
      return annotate(previous);
    }
    if (after_step && is_double_slash(previous)) {
      if ((step->axis() == Axis::kChild || step->axis() == Axis::kDescendant) && !positional) {
        step->code = static_cast<uint8_t>(Axis::kDescendant);
        steps.pop_back();
      } else if (step->axis() == Axis::kChild || step->axis() == Axis::kAttribute) {
        previous.test.containers = true;
      }
    }
    // The index knows elements, so it finds texts by way of their parents.
    if (step->axis() == Axis::kDescendant && step->test.type == Type::kText && !step->args.empty() && !positional) {
      steps.push_back(annotated(make_step(Axis::kDescendantOrSelf, {.containers = true}, position)));
      step->code = static_cast<uint8_t>(Axis::kChild);
    }
    steps.push_back(std::move(step));
  };
  for (ExprPtr& part : parts) {
    const bool first = steps.empty();
    const auto is_step = [](const ExprPtr& inner) { return inner->op == Op::kStep; };
    if (part->op == Op::kPath &&
        (first || (is_relative(*part) && std::all_of(part->args.begin() + 1, part->args.end(), is_step)))) {
      if (first) steps.push_back(std::move(part->args[0]));
      for (size_t i = 1; i < part->args.size(); ++i) add_step(std::move(part->args[i]));
    } else {
      first ? steps.push_back(std::move(part)) : add_step(std::move(part));
    }
  }
  annotate(*path);
  split_union(path);
}

/// `//a/(b | c)/d` is `//a/b/d | //a/c/d`, which the planner can take whole.
void Rewriter::split_union(ExprPtr& path) {
  const auto is_union = [](const ExprPtr& part) { return part->op == Op::kUnion; };
  const auto found = std::find_if(path->args.begin(), path->args.end(), is_union);
  if (found == path->args.end() || !is_rooted(*path)) return;
  const size_t size = size_of(*path);
  if (size > kMaxSplitSize || (copied_size_ += size) > 16 * kMaxSplitSize) return;
  const auto at = static_cast<size_t>(found - path->args.begin());
  ExprPtr result = std::move(*found);
  *found = make(Op::kSequence, 0);
  for (ExprPtr& side : result->args) {
    ExprPtr copy = clone(*path);
    copy->args[at] = std::move(side);
    simplify_path(copy);
    side = std::move(copy);
  }
  path = annotated(std::move(result));
}

}  // namespace mopsus::path
