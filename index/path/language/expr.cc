#include "index/path/language/expr.h"

#include "index/path/evaluate/function.h"
#include "index/path/value/error.h"

namespace mopsus::path {

bool Expr::is_call(std::string_view name) const { return op == Op::kCall && function->name == name; }

bool Expr::is_positional() const {
  return has(kUsesPlace) || yield == Yield::kNumber || yield == Yield::kAtomic || yield == Yield::kAnything;
}

ExprPtr make(Op op, uint32_t position) {
  auto expr = std::make_unique_for_overwrite<Expr>();  // Each field has its own first value.
  expr->op = op;
  expr->position = position;
  return expr;
}

ExprPtr make(Op op, uint32_t position, ExprPtr first, ExprPtr second, ExprPtr third) {
  ExprPtr expr = make(op, position);
  expr->args.reserve(3);
  for (ExprPtr* operand : {&first, &second, &third}) {
    if (*operand) expr->args.push_back(std::move(*operand));
  }
  return expr;
}

ExprPtr make_literal(Item value, uint32_t position) {
  ExprPtr expr = make(Op::kLiteral, position);
  expr->literal = std::move(value);
  return expr;
}

ExprPtr make_variable(Slot slot, uint32_t position) {
  ExprPtr expr = make(Op::kVariable, position);
  expr->slot = slot;
  return expr;
}

ExprPtr make_binding(Op op, Slot slot, ExprPtr value) {
  const uint32_t position = value->position;
  ExprPtr expr = make(op, position, std::move(value));
  expr->slot = slot;
  return expr;
}

ExprPtr make_step(Axis axis, NodeTest test, uint32_t position) {
  ExprPtr expr = with_code(make(Op::kStep, position), axis);
  expr->test = std::move(test);
  return expr;
}

ExprPtr make_call(std::string_view name, uint32_t position, ExprPtr first, ExprPtr second) {
  ExprPtr expr = make(Op::kCall, position, std::move(first), std::move(second));
  expr->function = find_function(name);
  return expr;
}

ExprPtr clone(const Expr& expr) {
  auto copy = std::make_unique<Expr>();
  static_cast<ExprFields&>(*copy) = expr;
  for (const ExprPtr& operand : expr.args) copy->args.push_back(clone(*operand));
  return copy;
}

size_t size_of(const Expr& expr) {
  size_t size = 1;
  for (const ExprPtr& operand : expr.args) size += size_of(*operand);
  return size;
}

Slot Program::add_variable(std::string name, uint32_t position) {
  if (variable_names.size() == kMaxSlots) {
    fail("XPDY0130", "the query has more than " + std::to_string(kMaxSlots) + " variables", position);
  }
  variable_names.push_back(std::move(name));
  return static_cast<Slot>(variable_names.size() - 1);
}

}  // namespace mopsus::path
