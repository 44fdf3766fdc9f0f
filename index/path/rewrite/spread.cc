// Splits a query between the asker and the members. Whatever reads documents is brought to the form
// `for $x in ROOTED ...`; the longest run of clauses that needs nothing but $x's own document becomes a task; and the
// variables that the rest needs come back as the columns of rows, in document order.

#include <algorithm>
#include <cmath>

#include "index/path/rewrite/rewriter.h"

namespace mopsus::path {
namespace {

/// Tells what members can evaluate, and gathers the values that the asker must then send along.
class Shipping {
 public:
  /// `outer` are the variables that only the asker has.
  explicit Shipping(const Slots& outer) : outer_(outer) {}

  std::vector<Expr*>& imports() { return imports_; }

  bool takes(Expr& expr) { return attempt(expr, &Shipping::is_local); }
  bool takes_source(Expr& expr) { return is_rooted(expr) && attempt(expr, &Shipping::is_local_source); }

 private:
  bool attempt(Expr& expr, bool (Shipping::*test)(Expr&)) {
    const size_t known = imports_.size();
    if (!expr.has(kUsesFocus) && (this->*test)(expr)) return true;
    imports_.resize(known);
    return false;
  }

  bool is_local(Expr& expr) {
    if (!expr.has(kReadsDocuments) && (expr.free & outer_).none()) return true;
    if (expr.op == Op::kVariable || (expr.op == Op::kCached && (expr.free & ~outer_).none() && !expr.has(kUsesFocus))) {
      imports_.push_back(&expr);
      return expr.is_atomic();
    }
    if (expr.op == Op::kDocuments || expr.op == Op::kUserCall || expr.op == Op::kGather) return false;
    return std::all_of(expr.args.begin(), expr.args.end(), [&](const ExprPtr& operand) { return is_local(*operand); });
  }

  bool is_local_source(Expr& expr) {
    for (size_t i = 0; i < expr.args.size(); ++i) {
      const bool is_source = expr.op == Op::kPath ? i == 0 : expr.op != Op::kDocuments;
      if (!(is_source ? is_local_source(*expr.args[i]) : is_local(*expr.args[i]))) return false;
    }
    return true;
  }

  Slots outer_;
  std::vector<Expr*> imports_;
};

uint64_t literal_count(const Expr& expr) {
  const Expr& number = expr.op == Op::kCached ? expr.arg(0) : expr;
  if (number.op != Op::kLiteral || !number.literal.is_number()) return UINT64_MAX;
  const double value = std::ceil(number.literal.as_double());
  return value >= 0 && value < 1e9 ? static_cast<uint64_t>(value) : UINT64_MAX;
}

/// How many items of its first operand an expression looks at.
uint64_t wanted_by(const Expr& expr) {
  if (expr.op == Op::kBoolean) return 2;
  if (expr.is_call("exists") || expr.is_call("empty") || expr.is_call("head")) return 1;
  if (expr.is_call("subsequence") && expr.args.size() == 3) {
    const uint64_t start = literal_count(expr.arg(1));
    const uint64_t length = literal_count(expr.arg(2));
    return std::max(start, length) == UINT64_MAX ? UINT64_MAX : start + length;
  }
  if (expr.op != Op::kFilter || expr.args.size() < 2) return UINT64_MAX;
  const Expr& predicate = expr.arg(1);
  const bool compares = predicate.op == Op::kCompare || predicate.op == Op::kValueCompare;
  if (!compares || !predicate.arg(0).is_call("position")) return literal_count(predicate);
  const Comparison comparison = predicate.comparison();
  const bool is_bounded =
      comparison == Comparison::kEqual || comparison == Comparison::kLess || comparison == Comparison::kLessOrEqual;
  if (!is_bounded) return UINT64_MAX;
  const Expr& bound = predicate.arg(1);
  return literal_count(bound.op == Op::kRange ? bound.arg(1) : bound);
}

/// The first `parts` operands of a path, as a path.
ExprPtr take_start(Expr& path, size_t parts) {
  ExprPtr start = make(Op::kPath, path.position);
  const auto end = path.args.begin() + static_cast<ptrdiff_t>(parts);
  start->args.assign(std::make_move_iterator(path.args.begin()), std::make_move_iterator(end));
  path.args.erase(path.args.begin(), end);
  return parts == 1 ? std::move(start->args[0]) : std::move(start);
}

}  // namespace

void Rewriter::spread(ExprPtr& expr, uint64_t wanted, bool is_answer) {
  if (expr->op == Op::kGather) return;
  if (expr->op == Op::kDocuments && expr->has(kUsesFocus)) {
    // Members have no focus, so a name that depends on it reaches them through a variable.
    const uint32_t position = expr->position;
    const Slot name = add_variable("name", position);
    ExprPtr let = make_binding(Op::kLet, name, std::exchange(expr->args[0], make_variable(name, position)));
    expr = make(Op::kFlwor, position, std::move(let), std::move(expr));
    analyse(*expr);
  }
  if (expr->has(kReadsDocuments) && !spread_aggregate(expr) && (expr->op == Op::kSome || as_flwor(expr))) {
    gather(*expr, expr->op == Op::kSome ? 1 : wanted, is_answer);
  }
  if (expr->op == Op::kConstruct && (expr->test.type == Type::kElement || expr->test.type == Type::kDocument)) {
    const auto is_copied = [](const ExprPtr& part) { return !part->is_atomic() && part->op != Op::kConstruct; };
    program_.copies_nodes = program_.copies_nodes || std::any_of(expr->args.begin(), expr->args.end(), is_copied);
  }
  const uint64_t wanted_of_first = wanted_by(*expr);
  for (size_t i = 0; i < expr->args.size(); ++i) spread(expr->args[i], i == 0 ? wanted_of_first : UINT64_MAX, false);
  annotate(*expr);
}

/// Members count for themselves, and send each distinct value once.
bool Rewriter::spread_aggregate(ExprPtr& call) {
  const bool counts = call->is_call("count");
  if (!counts && !call->is_call("distinct-values") && !call->is_call("min") && !call->is_call("max")) return false;
  ExprPtr& input = call->args[0];
  if (!as_flwor(input)) return false;
  // Order does not change a count.
  if (counts && input->args.size() > 2 && input->arg(input->args.size() - 2).op == Op::kOrder) {
    input->args.erase(input->args.end() - 2);
  }
  const auto is_plain = [](const ExprPtr& clause) {
    return clause->op == Op::kFor || clause->op == Op::kLet || clause->op == Op::kWhere;
  };
  if (!std::all_of(input->args.begin(), input->args.end() - 1, is_plain)) return false;

  const uint32_t position = call->position;
  ExprPtr& result = input->args.back();
  if (counts) {
    result = annotated(make_call("count", position, std::move(result)));
    call = make_call("sum", position, std::move(input));
  } else {
    const Slot value = add_variable("value", position);
    result = make_binding(Op::kFor, value, std::move(result));
    input->args.push_back(make_variable(value, position));
  }
  Expr& flwor = *call->args[0];
  analyse(flwor);
  Task* task = gather(flwor, UINT64_MAX, false);
  const size_t clauses = flwor.args.size();
  if (task != nullptr && flwor.arg(clauses - 2).op == Op::kGather && flwor.args.back()->op == Op::kVariable) {
    Expr& gathered = *flwor.args[clauses - 2];
    task->merges = true;
    if (counts) gathered.summed = gathered.slots;
  }
  return true;
}

/// Rewrites an expression as a FLWOR expression over a rooted source, if it is one in all but form.
bool Rewriter::as_flwor(ExprPtr& expr) {
  if (expr->op == Op::kFlwor) return true;
  const uint32_t position = expr->position;
  const auto takes_source = [](Expr& source) { return Shipping(source.free).takes_source(source); };
  const auto for_each = [&](ExprPtr source, ExprPtr body) {
    const Slot slot = add_variable("node", position);
    ExprPtr result = make_variable(slot, position);
    if (body) result = make(Op::kMap, position, std::move(result), std::move(body));
    expr = make(Op::kFlwor, position, make_binding(Op::kFor, slot, std::move(source)), std::move(result));
    analyse(*expr);
    return true;
  };
  if (takes_source(*expr)) return for_each(std::move(expr), nullptr);
  if (expr->op == Op::kData && as_flwor(expr->args[0])) {
    ExprPtr flwor = std::move(expr->args[0]);
    atomize(flwor->args.back());
    expr = annotated(std::move(flwor));
    return true;
  }
  if (expr->op == Op::kPath && is_rooted(expr->arg(0))) {
    // The longest start that members can take is parted from the steps after it.
    size_t parts = expr->args.size();
    ExprPtr start;
    do {
      start = clone(*expr);
      start = annotated(take_start(*start, --parts));
    } while (parts > 1 && !takes_source(*start));
    take_start(*expr, parts);
    expr->args.insert(expr->args.begin(), std::move(start));
  }
  const bool maps = expr->op == Op::kMap || (expr->op == Op::kPath && expr->args.size() == 2 &&
                                             (expr->is_atomic() || expr->arg(1).op == Op::kConstruct));
  if (!maps || expr->arg(1).has(kUsesPlace)) return false;
  if (takes_source(*expr->args[0])) return for_each(std::move(expr->args[0]), std::move(expr->args[1]));
  if (expr->op != Op::kMap || !expr->arg(0).has(kReadsDocuments) || !as_flwor(expr->args[0])) return false;
  ExprPtr flwor = std::move(expr->args[0]);
  expr->args[0] = std::move(flwor->args.back());
  flwor->args.back() = annotated(std::move(expr));
  expr = annotated(std::move(flwor));
  return true;
}

ExprPtr Rewriter::add_column(ExprPtr value, Few<ExprPtr>& lets) {
  const uint32_t position = value->position;
  const Slot slot = add_variable("column", position);
  lets.push_back(annotated(make_binding(Op::kLet, slot, std::move(value))));
  return annotated(make_variable(slot, position));
}

/// Has the members follow the paths that start at their nodes, which the asker could do only with whole documents.
void Rewriter::project(ExprPtr& expr, const Slots& gathered, bool grouped, Few<ExprPtr>& lets) {
  if ((expr->free & gathered).none()) return;
  const auto is_own_step = [&](const ExprPtr& step) {
    return step->op == Op::kStep && !step->has(kReadsDocuments) && step->free.none();
  };
  if (expr->op == Op::kPath && expr->arg(0).op == Op::kVariable && gathered[expr->arg(0).slot] &&
      expr->arg(0).yield == Yield::kNodes) {
    const auto end = std::find_if_not(expr->args.begin() + 1, expr->args.end(), is_own_step);
    if (const auto parts = static_cast<size_t>(end - expr->args.begin()); parts > 1) {
      ExprPtr column = add_column(annotated(take_start(*expr, parts)), lets);
      // A path from a whole group gives each node once, in document order.
      if (grouped) column = make(Op::kUnion, expr->position, std::move(column), make(Op::kSequence, expr->position));
      if (expr->args.empty()) {
        expr = std::move(column);
        return;
      }
      expr->args.insert(expr->args.begin(), std::move(column));
    }
  }
  for (ExprPtr& operand : expr->args) project(operand, gathered, grouped, lets);
}

Task* Rewriter::gather(Expr& flwor, uint64_t wanted, bool is_answer) {
  Few<ExprPtr>& clauses = flwor.args;
  Slots outer = flwor.free;
  size_t first = 0;
  bool in_loop = false;
  for (;; ++first) {
    if (first == clauses.size() || clauses[first]->op == Op::kGather) return nullptr;
    const Expr& clause = *clauses[first];
    if (clause.op == Op::kFor && (clause.second_slot == kNoSlot || !in_loop) &&
        Shipping(outer).takes_source(*clause.args[0]))
      break;
    in_loop = in_loop || clause.op == Op::kFor;
    outer |= bound_by(clause);
  }
  const uint32_t position = clauses[first]->position;
  const auto at = [&](size_t index) { return clauses.begin() + static_cast<ptrdiff_t>(index); };
  if (Slot& place = clauses[first]->second_slot; place != kNoSlot) {
    // Only the asker sees all nodes, so it numbers them.
    ExprPtr count = make(Op::kCount, position);
    count->slot = std::exchange(place, kNoSlot);
    clauses.insert(at(first + 1), annotated(std::move(count)));
  }

  Shipping shipping(outer);
  shipping.takes_source(*clauses[first]->args[0]);
  size_t end = first + 1;
  const auto is_shipped = [&](Expr& clause) {
    return (clause.op == Op::kFor || clause.op == Op::kLet || clause.op == Op::kWhere) && shipping.takes(clause);
  };
  while (end < clauses.size() && is_shipped(*clauses[end])) ++end;

  // Members work out the result too, and the keys to order it by, if nothing else comes between.
  Task task;
  Few<ExprPtr> lets;
  Expr* order = end + 2 == clauses.size() && clauses[end]->op == Op::kOrder ? clauses[end].get() : nullptr;
  bool is_whole = flwor.op == Op::kFlwor && (order != nullptr || end + 1 == clauses.size());
  const auto ship = [&](ExprPtr& value) {
    const bool is_own_variable = value->op == Op::kVariable && !outer[value->slot];
    if (is_own_variable) return;
    if (shipping.takes(*value)) {
      value = add_column(std::move(value), lets);
    } else {
      is_whole = false;
    }
  };
  if (is_whole) {
    if (order != nullptr) {
      for (const ExprPtr& key : order->args) ship(key->args[0]);
    }
    ship(clauses.back());
  }
  Slots gathered;
  for (size_t i = first; i < end; ++i) gathered |= bound_by(*clauses[i]);
  bool grouped = false;
  for (size_t i = end; i < clauses.size(); ++i) {
    grouped = grouped || clauses[i]->op == Op::kGroup;
    project(clauses[i], gathered, grouped, lets);
  }

  ExprPtr gather = make(Op::kGather, position);
  gather->index = static_cast<uint32_t>(program_.tasks.size());
  gather->args.assign(std::make_move_iterator(at(first)), std::make_move_iterator(at(end)));
  gather->args.insert(gather->args.end(), std::make_move_iterator(lets.begin()), std::make_move_iterator(lets.end()));
  clauses.erase(at(first + 1), at(end));
  Expr& made = *(clauses[first] = std::move(gather));
  analyse(flwor);

  Slots needed;
  for (const ExprPtr& later : flwor.args_from(first + 1)) needed |= later->free;
  needed &= bound_by(made);
  for (Slot slot = 0; slot < yields_.size(); ++slot) {
    if (needed[slot]) made.slots.push_back(slot);
  }
  task.gather = &made;
  task.imports.assign(shipping.imports().begin(), shipping.imports().end());
  task.wanted = is_whole || flwor.op == Op::kSome ? wanted : UINT64_MAX;
  task.is_answer = is_answer;
  if (is_whole && order != nullptr) {
    if (wanted != UINT64_MAX && !in_loop) task.order = order;
    task.result = clauses.back()->slot;
  } else if (const Expr* next = first + 1 < clauses.size() ? clauses[first + 1].get() : nullptr;
             next != nullptr && next->op == Op::kGroup && next->carried.empty()) {
    for (const Slot slot : next->summed) {
      if (needed[slot]) made.summed.push_back(slot);
    }
    task.merges = made.summed.size() == next->summed.size();
  }
  if (order != nullptr && task.order == nullptr) task.wanted = UINT64_MAX;
  program_.tasks.push_back(std::move(task));
  for (Expr* import : shipping.imports()) {
    // The asker evaluates these, so what they read is a task in its turn.
    if (import->op == Op::kCached) spread(import->args[0], UINT64_MAX, false);
  }
  return &program_.tasks[made.index];
}

}  // namespace mopsus::path
