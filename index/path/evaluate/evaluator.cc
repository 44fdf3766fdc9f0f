#include "index/path/evaluate/evaluator.h"

#include <algorithm>
#include <unordered_set>

#include "index/path/evaluate/constructors.h"
#include "index/path/evaluate/flwor.h"
#include "index/path/evaluate/function.h"
#include "index/path/evaluate/join.h"
#include "index/path/evaluate/paths.h"
#include "index/path/evaluate/types.h"
#include "index/path/fulltext/contains.h"

namespace mopsus::path {
namespace {

/// Declared functions may recurse until they have used this much of the stack.
constexpr uintptr_t kMaxStackBytes = 2 << 20;

uintptr_t stack_place() { return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)); }

/// Whether it gives one item at most, and without a sink.
bool is_scalar(const Expr& expr) {
  switch (expr.op) {
    case Op::kLiteral:
    case Op::kContext:
    case Op::kRoot:
    case Op::kOr:
    case Op::kAnd:
    case Op::kCompare:
    case Op::kValueCompare:
    case Op::kNodeCompare:
    case Op::kArithmetic:
    case Op::kSome:
    case Op::kBoolean:
    case Op::kCast:
    case Op::kCastable:
    case Op::kInstanceOf:
    case Op::kConstruct:
    case Op::kContains:
    case Op::kBind:
      return true;
    default:
      return expr.op == Op::kCall && expr.function->scalar != nullptr;
  }
}

Item compare_nodes(const Item& a, Comparison comparison, const Item& b) {
  if (!a || !b) return {};
  if (!a.is_node() || !b.is_node()) fail("XPTY0004", "'is', '<<' and '>>' compare nodes");
  if (comparison == Comparison::kEqual) return Item::boolean(a.is_same_node(b));
  return Item::boolean(comparison == Comparison::kLess ? precedes(a, b) : precedes(b, a));
}

}  // namespace

struct Evaluator::CachedValue {
  Sequence items;
  /// Made when many items, all text, are first searched.
  std::unordered_set<std::string_view> texts;
  bool tried_texts = false;
  Charge charge;
};

const Item& context_item(const Focus& focus) {
  if (focus.item == nullptr) fail("XPDY0002", "there is no context item here");
  return *focus.item;
}

Evaluator::Evaluator(const Program& program, const PathQuery& query, const Surroundings& surroundings,
                     const Deadline& deadline)
    : program_(program),
      query_(query),
      surroundings_(surroundings),
      deadline_(deadline),
      variables_(program.variable_names.size()),
      memos_(program.expression_count),
      stack_start_(stack_place()) {}

void Evaluator::bind(Slot slot, const Item& item) {
  Variable& variable = variables_[slot];
  variable.items.resize(1);
  variable.items[0] = item;
  variable.bound_at = ++clock_;
}

void Evaluator::bind(Slot slot, std::span<const Item> items) {
  variables_[slot].items.assign(items.begin(), items.end());
  variables_[slot].bound_at = ++clock_;
}

void Evaluator::import(const Expr& expr, Sequence items) {
  if (expr.op == Op::kVariable) return bind(expr.slot, items);
  auto value = std::make_shared<CachedValue>();
  value->items = std::move(items);
  remember(expr, {{}, std::move(value), UINT64_MAX, {}});
}

void Evaluator::remember(const Expr& expr, Memo memo) { memos_[expr.id] = std::make_unique<Memo>(std::move(memo)); }

bool Evaluator::is_fresh(const Memo& memo, const Slots& reads, const Item* root) const {
  if (root != nullptr &&
      (!root->is_node() || !memo.in_document.is_node() || &root->tree() != &memo.in_document.tree())) {
    return false;
  }
  for (Slot slot = 0; slot < variables_.size(); ++slot) {
    if (variables_[slot].bound_at > memo.made_at && reads[slot]) return false;
  }
  return true;
}

bool Evaluator::should_explain(const Expr& expr) {
  if (surroundings_.plan == nullptr) return false;
  explained_.resize(program_.expression_count);
  if (explained_[expr.id]) return false;
  explained_[expr.id] = true;
  return true;
}

std::shared_ptr<Evaluator::CachedValue> Evaluator::cached(const Expr& expr, const Focus& focus) {
  return memo<CachedValue>(expr, expr.free, expr.has(kUsesRoot) ? focus.item : nullptr, [&] {
    auto value = std::make_shared<CachedValue>();
    value->items = all(expr.arg(0), focus);
    return value;
  });
}

bool Evaluator::each(const Expr& expr, const Focus& focus, Sink sink) {
  if (is_scalar(expr)) {
    const Item item = scalar(expr, focus);
    return !item || sink(item);
  }
  try {
    return stream(expr, focus, sink);
  } catch (QueryError& error) {
    error.place_at(expr.position);
    throw;
  }
}

Sequence Evaluator::all(const Expr& expr, const Focus& focus) {
  return collect([&](Sink sink) { return each(expr, focus, sink); });
}

bool Evaluator::with_all(const Expr& expr, const Focus& focus, FunctionRef<bool(std::span<const Item>)> use) {
  if (expr.op == Op::kLiteral) return use({&expr.literal, 1});
  if (expr.op == Op::kVariable) return use(variables_[expr.slot].items);
  if (expr.op == Op::kCached) return use(cached(expr, focus)->items);
  // Most values are one item, which needs no memory of its own.
  Item head;
  Sequence items;
  each(expr, focus, [&](const Item& item) {
    if (!head) {
      head = item;
      return true;
    }
    if (items.empty()) items.push_back(head);
    items.push_back(item);
    return true;
  });
  return items.empty() ? use({&head, head ? 1U : 0U}) : use(items);
}

Item Evaluator::first(const Expr& expr, const Focus& focus) {
  Item result;
  each(expr, focus, [&](const Item& item) {
    result = item;
    return false;
  });
  return result;
}

Item Evaluator::single(const Expr& expr, const Focus& focus, bool lenient) {
  if (is_scalar(expr)) return scalar(expr, focus);
  Item result;
  each(expr, focus, [&](const Item& item) {
    if (result) fail("XPTY0004", "expected one item at most, found several", expr.position);
    result = item;
    const bool from_node = item.is_node() || item.type() == Type::kUntyped || expr.op == Op::kData;
    return !lenient || !from_node;
  });
  return result;
}

Item Evaluator::one(const Expr& expr, const Focus& focus) { return single(expr, focus, false); }

Item Evaluator::leading(const Expr& expr, const Focus& focus) { return single(expr, focus, true); }

bool Evaluator::truth(const Expr& expr, const Focus& focus) {
  if (is_scalar(expr)) return to_boolean(scalar(expr, focus));
  Item head;
  each(expr, focus, [&](const Item& item) {
    if (head) fail("FORG0006", "several values are neither true nor false", expr.position);
    head = item;
    return !item.is_node();
  });
  return to_boolean(head);
}

uint64_t Evaluator::count(const Expr& expr, const Focus& focus) {
  if (expr.op == Op::kVariable) return variables_[expr.slot].items.size();
  if (const std::optional<uint64_t> counted = count_by_plan(*this, expr)) return *counted;
  uint64_t total = 0;
  each(expr, focus, [&](const Item& /*item*/) { return ++total != 0; });
  return total;
}

bool Evaluator::stream(const Expr& expr, const Focus& focus, Sink sink) {
  switch (expr.op) {
    case Op::kVariable:
      return feed(variables_[expr.slot].items, sink);
    case Op::kCached:
      return feed(cached(expr, focus)->items, sink);
    case Op::kSequence:
      return std::all_of(expr.args.begin(), expr.args.end(),
                         [&](const ExprPtr& part) { return each(*part, focus, sink); });
    case Op::kRange:
      return range(expr, focus, sink);
    case Op::kDocuments:
    case Op::kPath:
    case Op::kUnion:
    case Op::kIntersect:
    case Op::kExcept:
      return evaluate_nodes(*this, expr, focus, sink);
    case Op::kFilter:
      return evaluate_filter(*this, expr, focus, sink);
    case Op::kData:
      return evaluate_atomized(*this, expr.arg(0), focus, sink);
    case Op::kMap:
      return map(expr, focus, sink);
    case Op::kIf:
      return each(expr.arg(truth(expr.arg(0), focus) ? 1 : 2), focus, sink);
    case Op::kFlwor:
      return run_clauses(*this, Exprs(expr.args).first(expr.args.size() - 1), focus,
                         [&] { return each(*expr.args.back(), focus, sink); });
    case Op::kCall: {
      Call call(*this, expr, focus);
      return expr.function->stream(call, sink);
    }
    case Op::kUserCall:
      return feed(call_declared(expr, focus), sink);
    case Op::kTreat:
    case Op::kConvert:
      return feed(check_type(expr, all(expr.arg(0), focus)), sink);
    case Op::kJoin:
      return evaluate_join(*this, expr, focus, sink);
    default:
      fail("XPST0003", "this is not an expression");
  }
}

Item Evaluator::scalar(const Expr& expr, const Focus& focus) {
  try {
    return scalar_unplaced(expr, focus);
  } catch (QueryError& error) {
    error.place_at(expr.position);
    throw;
  }
}

Item Evaluator::scalar_unplaced(const Expr& expr, const Focus& focus) {
  const auto holds = [&](const ExprPtr& operand) { return truth(*operand, focus); };
  switch (expr.op) {
    case Op::kLiteral:
      return expr.literal;
    case Op::kContext:
      return context_item(focus);
    case Op::kRoot: {
      const Item& item = context_item(focus);
      if (!item.is_node()) fail("XPTY0020", "'/' needs a node as the context item");
      Item root = item.tree().root(item);
      if (root.type() != Type::kDocument) fail("XPDY0050", "'/' is used in a tree without a document node");
      return root;
    }
    case Op::kOr:
      return Item::boolean(std::any_of(expr.args.begin(), expr.args.end(), holds));
    case Op::kAnd:
      return Item::boolean(std::all_of(expr.args.begin(), expr.args.end(), holds));
    case Op::kBind:
      bind(expr.slot, context_item(focus));
      [[fallthrough]];
    case Op::kBoolean:
      return Item::boolean(truth(expr.arg(0), focus));
    case Op::kCompare:
      return Item::boolean(compare(expr, focus));
    case Op::kValueCompare: {
      const Item a = one(expr.arg(0), focus);
      const Item b = one(expr.arg(1), focus);
      return a && b ? Item::boolean(satisfies(compare_values(a, b), expr.comparison())) : Item();
    }
    case Op::kNodeCompare:
      return compare_nodes(one(expr.arg(0), focus), expr.comparison(), one(expr.arg(1), focus));
    case Op::kArithmetic: {
      const Item a = leading(expr.arg(0), focus);
      const Item b = leading(expr.arg(1), focus);
      return a && b ? calculate(a, static_cast<Arithmetic>(expr.code), b) : Item();
    }
    case Op::kSome:
      return Item::boolean(!run_clauses(*this, expr.args, focus, [] { return false; }));
    case Op::kCast:
      return cast_as(expr, one(expr.arg(0), focus));
    case Op::kCastable:
    case Op::kInstanceOf:
      return Item::boolean(with_all(expr.arg(0), focus, [&](std::span<const Item> items) {
        return expr.op == Op::kCastable ? is_castable(expr, items) : is_instance(expr, items);
      }));
    case Op::kConstruct:
      return construct(*this, expr, focus);
    case Op::kContains:
      return evaluate_contains(*this, expr, focus);
    default: {
      Call call(*this, expr, focus);
      return expr.function->scalar(call);
    }
  }
}

bool Evaluator::compare(const Expr& expr, const Focus& focus) {
  const Comparison comparison = expr.comparison();
  const std::unordered_set<std::string_view>* texts = nullptr;
  std::shared_ptr<CachedValue> right;
  if (expr.arg(1).op == Op::kCached && comparison == Comparison::kEqual) {
    right = cached(expr.arg(1), focus);
    const Sequence& items = right->items;
    if (items.size() > 8 && !std::exchange(right->tried_texts, true) &&
        std::all_of(items.begin(), items.end(), [](const Item& item) { return item.is_text(); })) {
      right->charge.add(48 * items.size());
      for (const Item& item : items) right->texts.insert(item.text());
    }
    if (!right->texts.empty()) texts = &right->texts;
  }
  return with_all(expr.arg(1), focus, [&](std::span<const Item> others) {
    return !others.empty() && !each(expr.arg(0), focus, [&](const Item& item) {
      if (texts != nullptr && item.is_text()) return !texts->contains(item.text());
      return std::none_of(others.begin(), others.end(), [&](const Item& other) {
        deadline_.tick();
        return compare_generally(item, comparison, other);
      });
    });
  });
}

bool Evaluator::range(const Expr& expr, const Focus& focus, Sink sink) {
  const Item from = one(expr.arg(0), focus);
  const Item to = one(expr.arg(1), focus);
  if (!from || !to) return true;
  const int64_t last = to_integer(to);
  for (int64_t number = to_integer(from); number <= last; ++number) {
    deadline_.tick();
    if (!sink(Item::integer(number))) return false;
    if (number == INT64_MAX) break;
  }
  return true;
}

bool Evaluator::map(const Expr& expr, const Focus& focus, Sink sink) {
  Focus inner{.position = 0};
  const auto apply = [&](const Item& item) {
    deadline_.tick();
    inner.item = &item;
    ++inner.position;
    return each(expr.arg(1), inner, sink);
  };
  if (!expr.arg(1).has(kUsesSize)) return each(expr.arg(0), focus, apply);
  const Sequence items = all(expr.arg(0), focus);
  inner.size = items.size();
  return feed(items, apply);
}

Sequence Evaluator::call_declared(const Expr& expr, const Focus& focus) {
  deadline_.tick();
  if (stack_start_ - stack_place() > kMaxStackBytes && stack_start_ > stack_place()) {
    fail("XPDY0130", "functions call each other too deeply");
  }
  const UserFunction& function = program_.functions[expr.index];
  std::vector<Sequence> arguments;
  for (const ExprPtr& argument : expr.args) arguments.push_back(all(*argument, focus));

  // The caller may be the function itself, so its variables are put aside, and back even after an error.
  struct Frame {
    Evaluator& evaluator;
    std::vector<std::pair<Slot, Sequence>> saved = {};

    void save(Slot slot) { saved.emplace_back(slot, std::exchange(evaluator.variables_[slot].items, {})); }
    ~Frame() {
      for (auto& [slot, items] : saved) evaluator.variables_[slot] = {std::move(items), ++evaluator.clock_};
    }
  } frame{*this};
  for (Slot slot = function.first_slot; slot < function.end_slot; ++slot) frame.save(slot);
  for (const Slot slot : function.later_slots) frame.save(slot);
  for (size_t i = 0; i < arguments.size(); ++i)
    variables_[function.parameters[i]] = {std::move(arguments[i]), ++clock_};
  return all(*function.body, {});
}

}  // namespace mopsus::path
