#include "index/path/language/parser.h"
#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

struct Operator {
  std::string_view token;
  Op op;
  uint8_t code;
  int level;
};

constexpr uint8_t code(auto value) { return static_cast<uint8_t>(value); }

// Where one token starts another, the longer comes first.
constexpr Operator kComparisons[] = {
    {"=", Op::kCompare, code(Comparison::kEqual), 0},
    {"!=", Op::kCompare, code(Comparison::kNotEqual), 0},
    {"<<", Op::kNodeCompare, code(Comparison::kLess), 0},
    {">>", Op::kNodeCompare, code(Comparison::kGreater), 0},
    {"<=", Op::kCompare, code(Comparison::kLessOrEqual), 1},
    {">=", Op::kCompare, code(Comparison::kGreaterOrEqual), 1},
    {"<", Op::kCompare, code(Comparison::kLess), 1},
    {">", Op::kCompare, code(Comparison::kGreater), 1},
    {"eq", Op::kValueCompare, code(Comparison::kEqual), 0},
    {"ne", Op::kValueCompare, code(Comparison::kNotEqual), 0},
    {"lt", Op::kValueCompare, code(Comparison::kLess), 0},
    {"le", Op::kValueCompare, code(Comparison::kLessOrEqual), 0},
    {"gt", Op::kValueCompare, code(Comparison::kGreater), 0},
    {"ge", Op::kValueCompare, code(Comparison::kGreaterOrEqual), 0},
    {"is", Op::kNodeCompare, code(Comparison::kEqual), 0},
};

constexpr Operator kOperators[] = {
    {"||", Op::kCall, 0, 0},
    {"to", Op::kRange, 0, 1},
    {"+", Op::kArithmetic, code(Arithmetic::kAdd), 2},
    {"-", Op::kArithmetic, code(Arithmetic::kSubtract), 2},
    {"*", Op::kArithmetic, code(Arithmetic::kMultiply), 3},
    {"div", Op::kArithmetic, code(Arithmetic::kDivide), 3},
    {"idiv", Op::kArithmetic, code(Arithmetic::kIntegerDivide), 3},
    {"mod", Op::kArithmetic, code(Arithmetic::kModulo), 3},
    {"|", Op::kUnion, 0, 4},
    {"union", Op::kUnion, 0, 4},
    {"intersect", Op::kIntersect, 0, 5},
    {"except", Op::kExcept, 0, 5},
};

/// Takes the next token if it is one of these operators, and of the level `lowest` or above.
const Operator* take_operator(Scanner& in, std::span<const Operator> operators, int lowest) {
  const uint32_t start = in.position();
  const char next = in.peek();
  if (next == ']' || next == ')' || next == ',' || next == '\0') return nullptr;
  for (const Operator& candidate : operators) {
    if (candidate.token.front() != next || !in.take(candidate.token)) continue;
    if (candidate.level >= lowest) return &candidate;
    in.move_to(start);
    break;
  }
  return nullptr;
}

}  // namespace

ExprPtr Parser::expression() {
  const uint32_t position = in_.position();
  ExprPtr first = single();
  if (!in_.sees({","})) return first;
  ExprPtr sequence = make(Op::kSequence, position, std::move(first));
  while (in_.take(",")) sequence->args.push_back(single());
  return sequence;
}

ExprPtr Parser::single() {
  Nesting nesting(*this);
  nesting.deepen();
  const uint32_t start = in_.position();
  const std::string_view word = in_.take_name();
  const char next = word.empty() ? '\0' : in_.peek();
  const bool updates = (word == "insert" || word == "delete" || word == "replace" || word == "rename") &&
                       (in_.sees({"node"}) || in_.sees({"nodes"}) || in_.sees({"value", "of"}));
  const bool binds = (word == "for" || word == "let") &&
                     (next == '$' || in_.sees({"score", "$"}) || in_.sees({"tumbling"}) || in_.sees({"sliding"}));
  in_.move_to(start);
  if (binds) return flwor();
  if ((word == "some" || word == "every") && next == '$') return quantified();
  if (word == "if" && next == '(') return conditional();
  if ((word == "typeswitch" || word == "switch") && next == '(') return switch_cases(word == "typeswitch");
  if (word == "try" && next == '{') unsupported("try/catch");
  if ((word == "copy" && next == '$') || updates) {
    unsupported("XQuery Update");
  }
  return logical(Op::kOr);
}

ExprPtr Parser::logical(Op op) {
  const std::string_view keyword = op == Op::kOr ? "or" : "and";
  const auto operand = [&] { return op == Op::kOr ? logical(Op::kAnd) : comparison(); };
  ExprPtr first = operand();
  if (!in_.sees({keyword})) return first;
  ExprPtr result = make(op, in_.position(), std::move(first));
  while (in_.take(keyword)) result->args.push_back(operand());
  return result;
}

ExprPtr Parser::comparison() {
  // XPath 1.0 lets comparisons chain, and binds "<" more tightly than "=".
  Nesting nesting(*this);
  const auto chain = [&](int level, const auto& operand) {
    ExprPtr left = operand();
    do {
      const uint32_t position = in_.position();
      const Operator* found = take_operator(in_, kComparisons, level);
      if (found == nullptr) break;
      nesting.deepen();
      left = with_code(make(found->op, position, std::move(left), operand()), found->code);
    } while (query_.xpath1);
    return left;
  };
  const auto operand = [&] { return contains_text(); };
  return query_.xpath1 ? chain(0, [&] { return chain(1, operand); }) : chain(0, operand);
}

ExprPtr Parser::binary(int lowest) {
  ExprPtr left = typed();
  for (Nesting nesting(*this);;) {
    const uint32_t position = in_.position();
    const Operator* found = take_operator(in_, kOperators, lowest);
    if (found == nullptr) return left;
    nesting.deepen();
    ExprPtr right = binary(found->level + 1);
    left = found->op == Op::kCall
               ? make_call("concat", position, std::move(left), std::move(right))
               : with_code(make(found->op, position, std::move(left), std::move(right)), found->code);
  }
}

ExprPtr Parser::typed() {
  ExprPtr result = unary();
  if (const char next = in_.peek(); next != '=' && next != 'c' && next != 't' && next != 'i') return result;
  Nesting nesting(*this);
  while (in_.take("=>")) {
    nesting.deepen();
    const uint32_t position = in_.position();
    result = call(in_.expect_name("a function's name"), position, std::move(result));
  }
  if (in_.take({"cast", "as"})) result = apply(sequence_type(Op::kCast), std::move(result));
  if (in_.take({"castable", "as"})) result = apply(sequence_type(Op::kCastable), std::move(result));
  if (in_.take({"treat", "as"})) result = apply(sequence_type(Op::kTreat), std::move(result));
  if (in_.take({"instance", "of"})) result = apply(sequence_type(Op::kInstanceOf), std::move(result));
  return result;
}

ExprPtr Parser::unary() {
  const uint32_t position = in_.position();
  const int sign = in_.take("-") ? -1 : in_.take("+") ? 1 : 0;
  if (sign == 0) return simple_map();
  Nesting nesting(*this);
  nesting.deepen();
  ExprPtr operand = query_.xpath1 ? binary(4) : unary();
  if (operand->op == Op::kLiteral && operand->literal.is_number()) {
    return make_literal(sign < 0 ? negate(operand->literal) : operand->literal, position);
  }
  return with_code(make(Op::kArithmetic, position, make_literal(Item::integer(sign), position), std::move(operand)),
                   Arithmetic::kMultiply);
}

ExprPtr Parser::simple_map() {
  ExprPtr left = path();
  for (Nesting nesting(*this); in_.sees({"!"}) && !in_.sees({"!="}); nesting.deepen()) {
    const uint32_t position = in_.position();
    in_.take("!");
    ++focus_depth_;
    left = make(Op::kMap, position, std::move(left), path());
    --focus_depth_;
  }
  return left;
}

ExprPtr Parser::enclosed() {
  const uint32_t position = in_.position();
  in_.expect("{");
  ExprPtr result = in_.sees({"}"}) ? make(Op::kSequence, position) : expression();
  in_.expect("}");
  return result;
}

ExprPtr Parser::sequence_type(Op op) {
  const uint32_t position = in_.position();
  ExprPtr type = make(op, position);
  const bool casts = op == Op::kCast || op == Op::kCastable;
  if (!casts && in_.take({"empty-sequence", "(", ")"})) {
    type->occurrence = Occurrence::kNever;
    return type;
  }
  if (!casts && in_.take({"item", "(", ")"})) {
    type->index = kAnyItem;
  } else if (std::optional<NodeTest> test = casts ? std::nullopt : kind_test()) {
    type->test = std::move(*test);
  } else {
    atomic_type(*type, in_.expect_name("a type"), position);
  }
  if (in_.take("?")) {
    type->occurrence = Occurrence::kOptional;
  } else if (!casts) {
    type->occurrence = in_.take("*") ? Occurrence::kAny : in_.take("+") ? Occurrence::kSome : Occurrence::kOne;
  }
  return type;
}

void Parser::atomic_type(Expr& type, std::string_view name, uint32_t position) {
  struct Known {
    std::string_view name;
    Type type;
    int64_t least = INT64_MIN;
    int64_t most = INT64_MAX;
  };
  constexpr Known kTypes[] = {{"string", Type::kString},
                              {"untypedAtomic", Type::kUntyped},
                              {"boolean", Type::kBoolean},
                              {"decimal", Type::kDecimal},
                              {"double", Type::kDouble},
                              {"integer", Type::kInteger},
                              {"long", Type::kInteger},
                              {"int", Type::kInteger, INT32_MIN, INT32_MAX},
                              {"short", Type::kInteger, INT16_MIN, INT16_MAX},
                              {"nonNegativeInteger", Type::kInteger, 0},
                              {"positiveInteger", Type::kInteger, 1}};
  const size_t colon = name.find(':');
  const bool casts = type.op == Op::kCast || type.op == Op::kCastable;
  if (colon != std::string_view::npos && namespace_of(name.substr(0, colon), position) == kSchemaNamespace) {
    const std::string_view local = name.substr(colon + 1);
    if (!casts && (local == "anyAtomicType" || local == "numeric")) {
      type.index = local == "numeric" ? kAnyNumber : kAnyAtomic;
      return;
    }
    for (const Known& known : kTypes) {
      // A value does not remember which kind of integer it was cast to, so no one can ask.
      const bool is_derived = known.type == Type::kInteger && local != "integer";
      if (known.name != local || (is_derived && type.op == Op::kInstanceOf)) continue;
      type.test.type = known.type;
      type.least = known.least;
      type.most = known.most;
      return;
    }
  }
  fail("XPST0051", "the type " + std::string(name) + " is not supported", position);
}

ExprPtr Parser::declared_type(Op op) { return in_.take("as") ? with_code(sequence_type(op), kDeclared) : nullptr; }

ExprPtr Parser::apply(ExprPtr type, ExprPtr operand) {
  if (!type) return operand;
  type->args.push_back(std::move(operand));
  return type;
}

}  // namespace mopsus::path
