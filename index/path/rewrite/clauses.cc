// Turns FLWOR expressions into paths with predicates where it can, since paths are what the index answers.

#include <algorithm>

#include "index/path/rewrite/rewriter.h"

namespace mopsus::path {
namespace {

/// How many expressions may be made by copying a variable's value to each of its uses.
constexpr size_t kMaxInlinedSize = 256;

size_t count_uses(const Expr& expr, Slot slot) {
  size_t uses = expr.op == Op::kVariable && expr.slot == slot ? 1 : 0;
  for (const ExprPtr& operand : expr.args) uses += count_uses(*operand, slot);
  return uses;
}

void substitute(ExprPtr& expr, Slot slot, const Expr& value) {
  if (expr->op == Op::kVariable && expr->slot == slot) {
    expr = clone(value);
    return;
  }
  for (ExprPtr& operand : expr->args) substitute(operand, slot, value);
}

/// Whether it is better evaluated at each use: it costs little, or the index can narrow it there.
bool is_worth_repeating(const Expr& value) {
  if (value.op == Op::kLiteral || value.op == Op::kVariable) return true;
  if (is_rooted(value)) return value.free.none();
  const auto is_bare_child = [](const ExprPtr& step) {
    return step->op == Op::kStep && step->args.empty() && step->axis() <= Axis::kAttribute;
  };
  return value.op == Op::kPath && value.arg(0).op == Op::kVariable &&
         std::all_of(value.args.begin() + 1, value.args.end(), is_bare_child);
}

/// Whether it reads documents anew for each value of a variable: a join, which has to stay with the asker.
bool joins_on(const Expr& expr, Slot slot) {
  if (!expr.has(kReadsDocuments) || !expr.free[slot]) return false;
  if (expr.op == Op::kUserCall || (expr.op == Op::kPath && expr.arg(0).has(kReadsDocuments))) return true;
  return std::any_of(expr.args.begin(), expr.args.end(), [&](const ExprPtr& inner) { return joins_on(*inner, slot); });
}

void replace_counts(ExprPtr& expr, Slot counted, FunctionRef<Slot()> sum) {
  if (expr->is_call("count") && expr->arg(0).op == Op::kVariable && expr->arg(0).slot == counted) {
    expr = make_variable(sum(), expr->position);
    return;
  }
  for (ExprPtr& operand : expr->args) replace_counts(operand, counted, sum);
}

void add_conjuncts(ExprPtr condition, Few<ExprPtr>& conjuncts) {
  if (condition->op != Op::kAnd) return conjuncts.push_back(std::move(condition));
  for (ExprPtr& operand : condition->args) add_conjuncts(std::move(operand), conjuncts);
}

}  // namespace

void Rewriter::simplify_clauses(ExprPtr& expr) {
  Few<ExprPtr>& clauses = expr->args;
  for (size_t at = 0; at < clauses.size();) {
    simplify(clauses[at]);
    const auto place = [&] { return clauses.begin() + static_cast<ptrdiff_t>(at); };
    if (clauses[at]->op == Op::kWhere) {
      Few<ExprPtr> conjuncts;
      add_conjuncts(std::move(clauses[at]->args[0]), conjuncts);
      clauses.erase(place());
      for (ExprPtr& condition : conjuncts) {
        const uint32_t position = condition->position;
        if (push_condition(*expr, at, condition)) continue;
        clauses.insert(place(), annotated(make(Op::kWhere, position, std::move(condition))));
        ++at;
      }
    } else if (clauses[at]->op == Op::kLet && inline_let(*expr, at)) {
      clauses.erase(place());
    } else {
      ++at;
    }
  }
  if (expr->op == Op::kFlwor) {
    const Expr& first = *clauses.front();
    const bool is_identity = clauses.size() == 2 && first.op == Op::kFor && clauses[1]->op == Op::kVariable &&
                             clauses[1]->slot == first.slot;
    if (clauses.size() == 1 || is_identity) {
      ExprPtr kept = std::move(is_identity ? clauses[0]->args[0] : clauses[0]);
      expr = std::move(kept);
      return;
    }
    sum_counts(*expr);
  }
  annotate(*expr);
}

bool Rewriter::inline_let(Expr& flwor, size_t at) {
  const Slot slot = flwor.arg(at).slot;
  const Expr& value = flwor.arg(at).arg(0);
  if (value.has(kUsesFocus | kConstructs) || (program_.globals[slot] && !program_.functions.empty())) return false;
  size_t uses = 0;
  bool grouped = false;
  for (const ExprPtr& later : flwor.args_from(at + 1)) {
    if (later->op == Op::kGroup) {
      grouped = true;
      if (std::count(later->slots.begin(), later->slots.end(), slot) +
              std::count(later->summed.begin(), later->summed.end(), slot) >
          0)
        return false;
    }
    const size_t here = count_uses(*later, slot);
    if (grouped && here > 0) return false;
    uses += here;
  }
  if (uses > 1 &&
      (!is_worth_repeating(value) || (value.op != Op::kLiteral && uses * size_of(value) > kMaxInlinedSize))) {
    return false;
  }
  for (size_t later = at + 1; later < flwor.args.size(); ++later) substitute(flwor.args[later], slot, value);
  return true;
}

/// Makes a condition a predicate of the last for clause that it depends on.
bool Rewriter::push_condition(Expr& flwor, size_t before, ExprPtr& condition) {
  if (condition->has(kUsesFocus)) return false;
  for (size_t at = before; at-- > 0;) {
    Expr& clause = *flwor.args[at];
    if (clause.op != Op::kFor && clause.op != Op::kLet && clause.op != Op::kWhere) return false;
    if ((bound_by(clause) & condition->free).none()) continue;
    if (clause.op != Op::kFor || clause.second_slot != kNoSlot || clause.arg(0).yield != Yield::kNodes ||
        joins_on(*condition, clause.slot)) {
      return false;
    }
    ExprPtr& source = clause.args[0];
    ExprPtr predicate = annotated(make_binding(Op::kBind, clause.slot, std::move(condition)));
    source = annotated(make(Op::kFilter, clause.position, std::move(source), std::move(predicate)));
    simplify_filter(source);
    annotate(clause);
    return true;
  }
  return false;
}

/// After `group by`, count($x) is the sum of the counts before it, so a group need not keep its items.
void Rewriter::sum_counts(Expr& flwor) {
  const auto is_group = [](const ExprPtr& clause) { return clause->op == Op::kGroup; };
  if (std::count_if(flwor.args.begin(), flwor.args.end(), is_group) != 1) return;
  const auto at =
      static_cast<size_t>(std::find_if(flwor.args.begin(), flwor.args.end(), is_group) - flwor.args.begin());
  annotate(flwor);
  Expr& group = *flwor.args[at];
  Few<ExprPtr> lets;
  for (const Slot counted : group.carried) {
    Slot sum = kNoSlot;
    const auto sum_slot = [&] {
      if (sum != kNoSlot) return sum;
      sum = group.summed.emplace_back(add_variable("count", group.position));
      lets.push_back(
          make_binding(Op::kLet, sum, make_call("count", group.position, make_variable(counted, group.position))));
      return sum;
    };
    for (size_t later = at + 1; later < flwor.args.size(); ++later)
      replace_counts(flwor.args[later], counted, sum_slot);
  }
  if (lets.empty()) return;
  flwor.args.insert(flwor.args.begin() + static_cast<ptrdiff_t>(at), std::make_move_iterator(lets.begin()),
                    std::make_move_iterator(lets.end()));
  analyse(flwor);
}

}  // namespace mopsus::path
