#include <algorithm>

#include "index/path/evaluate/function.h"
#include "index/path/language/parser.h"
#include "index/path/rewrite/rewriter.h"
#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

/// Rewrites deepen the tree beyond what the parser allows, and every pass over it recurses.
constexpr uint32_t kMaxHeight = 4 * kMaxNesting;

Yield either(Yield a, Yield b) {
  if (a == b || b == Yield::kNothing) return a;
  if (a == Yield::kNothing) return b;
  return std::max(a, b) <= Yield::kAtomic ? Yield::kAtomic : Yield::kAnything;
}

Yield either(Exprs exprs) {
  Yield yield = Yield::kNothing;
  for (const ExprPtr& expr : exprs) yield = either(yield, expr->yield);
  return yield;
}

Yield yield_of(Type type) {
  if (type >= Type::kDocument) return Yield::kNodes;
  if (type >= Type::kInteger) return Yield::kNumber;
  return type == Type::kBoolean ? Yield::kBoolean : type == Type::kQName ? Yield::kAtomic : Yield::kString;
}

Yield yield_of_call(const Expr& call) {
  if (call.function->yield != Yield::kNothing) return call.function->yield;
  Yield yield = Yield::kNothing;
  for (size_t i = 0; i < call.args.size(); ++i) {
    if (call.function->parameter(i) == 'i' || call.function->parameter(i) == 'a')
      yield = either(yield, call.arg(i).yield);
  }
  return yield;
}

Yield yield_of(const Expr& expr, const std::vector<Yield>& variables) {
  switch (expr.op) {
    case Op::kLiteral:
      return yield_of(expr.literal.type());
    case Op::kVariable:
      return variables[expr.slot];
    case Op::kRoot:
    case Op::kDocuments:
    case Op::kUnion:
    case Op::kIntersect:
    case Op::kExcept:
    case Op::kStep:
    case Op::kConstruct:
    case Op::kJoin:
      return Yield::kNodes;
    case Op::kSequence:
      return either(expr.args);
    case Op::kIf:
      return either(expr.args_from(1));
    case Op::kRange:
    case Op::kArithmetic:
      return Yield::kNumber;
    case Op::kContains:
      return expr.code == kScored ? Yield::kNumber : Yield::kBoolean;
    case Op::kOr:
    case Op::kAnd:
    case Op::kCompare:
    case Op::kValueCompare:
    case Op::kNodeCompare:
    case Op::kSome:
    case Op::kBoolean:
    case Op::kCastable:
    case Op::kInstanceOf:
    case Op::kBind:
      return Yield::kBoolean;
    case Op::kPath:
    case Op::kMap:
    case Op::kFlwor:
      return expr.args.back()->yield;
    case Op::kFilter:
    case Op::kCached:
    case Op::kTreat:
      return expr.arg(0).yield;
    case Op::kData:
      if (expr.arg(0).yield == Yield::kNodes) return Yield::kString;
      return std::min(expr.arg(0).yield, Yield::kAtomic);
    case Op::kCast:
    case Op::kConvert:
      return expr.test.type == Type::kNone ? Yield::kAnything : yield_of(expr.test.type);
    case Op::kCall:
      return yield_of_call(expr);
    default:
      return Yield::kAnything;
  }
}

Reach reach_of(const Expr& expr) {
  const auto farthest = [](Exprs exprs) {
    Reach reach = Reach::kSubtree;
    for (const ExprPtr& operand : exprs) reach = std::max(reach, operand->reach);
    return reach;
  };
  if (expr.is_atomic()) return Reach::kSubtree;
  switch (expr.op) {
    case Op::kContext:
      return Reach::kSubtree;
    case Op::kRoot:
      return Reach::kDocument;
    case Op::kStep:
      return is_downward(expr.axis()) ? Reach::kSubtree : Reach::kDocument;
    case Op::kFilter:
      return expr.arg(0).reach;
    case Op::kIf:
      return farthest(expr.args_from(1));
    case Op::kCall:
      return std::max(Reach::kDocument, farthest(expr.args));
    case Op::kSequence:
    case Op::kUnion:
    case Op::kIntersect:
    case Op::kExcept:
    case Op::kPath:
    case Op::kMap:
      return farthest(expr.args);
    default:
      return Reach::kAnywhere;
  }
}

bool contains(const std::vector<Slot>& slots, Slot slot) {
  return std::find(slots.begin(), slots.end(), slot) != slots.end();
}

}  // namespace

Slots bound_by(const Expr& clause) {
  Slots bound;
  if (clause.op == Op::kFor || clause.op == Op::kLet || clause.op == Op::kCount) bound.set(clause.slot);
  if (clause.op == Op::kFor && clause.second_slot != kNoSlot) bound.set(clause.second_slot);
  if (clause.op == Op::kGather) {
    for (const ExprPtr& inner : clause.args) bound |= bound_by(*inner);
  }
  return bound;
}

bool is_rooted(const Expr& expr) {
  if (expr.op == Op::kUnion || expr.op == Op::kIntersect || expr.op == Op::kExcept) {
    return std::all_of(expr.args.begin(), expr.args.end(), [](const ExprPtr& operand) { return is_rooted(*operand); });
  }
  if (expr.op != Op::kPath) return expr.op == Op::kDocuments;
  return is_rooted(expr.arg(0)) && std::all_of(expr.args.begin() + 1, expr.args.end(), [](const ExprPtr& step) {
           return step->yield == Yield::kNodes && step->reach != Reach::kAnywhere && !step->has(kUsesPlace);
         });
}

void Rewriter::annotate(Expr& expr) {
  // These give a focus of their own to all operands but the first, or to all.
  const size_t refocused = expr.op == Op::kStep                                                    ? 0
                           : expr.op == Op::kPath || expr.op == Op::kFilter || expr.op == Op::kMap ? 1
                                                                                                   : SIZE_MAX;
  expr.free.reset();
  expr.traits = 0;
  expr.height = 1;
  for (size_t i = 0; i < expr.args.size(); ++i) {
    const Expr& operand = expr.arg(i);
    expr.free |= operand.free;
    expr.traits |= i >= refocused ? operand.traits & ~kUsesFocus : operand.traits;
    expr.height = std::max(expr.height, operand.height + 1);
  }
  if (expr.height > kMaxHeight) fail("XPDY0130", "the query is too complex", expr.position);
  switch (expr.op) {
    case Op::kVariable:
      expr.free.set(expr.slot);
      break;
    case Op::kBind:
      expr.free.reset(expr.slot);
      [[fallthrough]];
    case Op::kContext:
      expr.traits |= kUsesItem;
      break;
    case Op::kRoot:
      expr.traits |= kUsesRoot;
      break;
    case Op::kDocuments:
      expr.traits |= kReadsDocuments;
      break;
    case Op::kConstruct:
      expr.traits |= kConstructs;
      break;
    case Op::kCall:
      expr.traits |= expr.function->traits;
      break;
    case Op::kUserCall:
      expr.traits |= call_traits_;
      expr.free |= program_.globals;
      break;
    case Op::kFor:
    case Op::kLet:
    case Op::kCount:
      yields_[expr.slot] = expr.op == Op::kCount ? Yield::kNumber : expr.arg(0).yield;
      if (expr.second_slot != kNoSlot) yields_[expr.second_slot] = Yield::kNumber;
      break;
    case Op::kGroup:
      for (const Slot slot : expr.slots) expr.free.set(slot);
      for (const Slot slot : expr.summed) expr.free.set(slot);
      break;
    case Op::kFlwor:
    case Op::kSome:
    case Op::kGather:
      annotate_clauses(expr);
      break;
    default:
      break;
  }
  expr.yield = yield_of(expr, yields_);
  expr.reach = reach_of(expr);
  if (expr.is_atomic()) expr.traits &= ~kConstructs;
}

void Rewriter::annotate_clauses(Expr& expr) {
  Slots bound;
  for (size_t i = 0; i < expr.args.size(); ++i) {
    Expr& clause = *expr.args[i];
    bound |= bound_by(clause);
    if (clause.op != Op::kGroup && clause.op != Op::kOrder) continue;
    Slots needed;
    for (const ExprPtr& later : expr.args_from(i + 1)) needed |= later->free;
    clause.carried.clear();
    for (Slot slot = 0; slot < yields_.size(); ++slot) {
      if (needed[slot] && bound[slot] && !contains(clause.slots, slot) && !contains(clause.summed, slot)) {
        clause.carried.push_back(slot);
      }
    }
  }
  expr.free &= ~bound;
}

ExprPtr Rewriter::annotated(ExprPtr expr) {
  annotate(*expr);
  return expr;
}

void Rewriter::analyse(Expr& expr) {
  for (const ExprPtr& operand : expr.args) analyse(*operand);
  annotate(expr);
}

void Rewriter::number(Expr& expr) {
  expr.id = program_.expression_count++;
  for (const ExprPtr& operand : expr.args) number(*operand);
}

Slot Rewriter::add_variable(std::string name, uint32_t position) {
  const Slot slot = program_.add_variable(std::move(name) + std::to_string(yields_.size()), position);
  yields_.push_back(Yield::kAnything);
  if (function_ != nullptr) function_->later_slots.push_back(slot);
  return slot;
}

void Rewriter::run(bool spread_tasks) {
  yields_.resize(program_.variable_names.size(), Yield::kAnything);
  const auto each_body = [&](const auto& pass) {
    for (UserFunction& function : program_.functions) {
      function_ = &function;
      pass(function.body);
    }
    function_ = nullptr;
    pass(program_.body);
  };
  for (UserFunction& function : program_.functions) {
    analyse(*function.body);
    call_traits_ |= function.body->traits & kReadsDocuments;
  }
  each_body([&](ExprPtr& body) {
    simplify(body);
    hoist(body, {});
  });
  if (query_.count) program_.body = annotated(make_call("count", 0, std::move(program_.body)));
  if (spread_tasks) {
    each_body([&](ExprPtr& body) {
      const bool is_main = function_ == nullptr;
      spread(body, is_main ? query_.wanted : UINT64_MAX, is_main);
    });
  }
  each_body([&](ExprPtr& body) { number(*body); });
}

Program compile(const PathQuery& query, bool spread) {
  Program program = Parser(query).parse();
  Rewriter(program, query).run(spread);
  return program;
}

}  // namespace mopsus::path
