#pragma once

#include <bitset>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/value/atomic.h"
#include "index/path/value/tree.h"

namespace mopsus::path {

struct Function;

/// Each binding of a variable has a number of its own, so no rewrite has to mind scopes.
using Slot = uint32_t;
inline constexpr Slot kNoSlot = UINT32_MAX;
inline constexpr size_t kMaxSlots = 512;
using Slots = std::bitset<kMaxSlots>;

/// What an expression does. A comment lists its `args`, and the other fields that it uses.
enum class Op : uint8_t {
  kLiteral,    ///< `literal`
  kVariable,   ///< `slot`
  kContext,    ///< The context item.
  kRoot,       ///< The document of the context item.
  kDocuments,  ///< (name)?; `code` is a DocumentFilter::Kind. It is what "/" and "." mean outside any focus.
  kSequence,
  kRange,
  kOr,
  kAnd,
  kCompare,       ///< A general comparison; `code` is a Comparison.
  kValueCompare,  ///< `code` is a Comparison.
  kNodeCompare,   ///< `code` is a Comparison: "is", "<<" or ">>".
  kArithmetic,    ///< `code` is an Arithmetic.
  kUnion,
  kIntersect,
  kExcept,
  kPath,    ///< (start, step...). A step is a kStep or any other expression.
  kStep,    ///< (predicate...); `code` is an Axis; `test`. Stands only in a path.
  kFilter,  ///< (input, predicate...)
  kMap,     ///< (input, body)
  kIf,
  kFlwor,  ///< (clause..., result)
  kSome,   ///< (clause...): whether any tuple comes through.
  kData,
  kBoolean,
  kCall,      ///< `function`
  kUserCall,  ///< `index` into Program::functions
  kCast,      ///< These five use `test` and `occurrence`.
  kCastable,
  kInstanceOf,
  kTreat,
  kConvert,    ///< The conversion of a declared function's argument or result.
  kConstruct,  ///< (name, content...); `test.type` is the node's. `namespaces` are declared on an element.
  kContains,   ///< (searched, selection, ignored?)
  kScore,      ///< (expression, one of its items?). No rewritten program has it.

  // Made by rewrites.
  kBind,    ///< (condition): a predicate that first binds `slot` to the context item.
  kCached,  ///< (expression): evaluated again only once a variable in it has changed.
  kJoin,    ///< (direct, table, probe): see rewrite/loops.cc.

  // Clauses.
  kFor,       ///< (source); `slot`, and `second_slot` for its position.
  kLet,       ///< (value); `slot`
  kWhere,     ///< (condition)
  kCount,     ///< `slot`
  kGroup,     ///< `slots` are the keys; `summed` are added up within a group; `carried` are run together.
  kOrder,     ///< (key...); `carried`
  kOrderKey,  ///< (value); `code` holds kDescending and kEmptyGreatest.
  kGather,    ///< (clause...) that run on the members; `index` into Program::tasks; `slots` come back.

  // Full-text selections.
  kWords,  ///< (strings, stop words, thesaurus); `code` is a WordsMode; `options`.
  kFtOr,
  kFtAnd,
  kFtNot,
  kMildNot,
  kTimes,     ///< (words, least, most). An empty bound is no bound.
  kOrdered,   ///< (selection)
  kWindow,    ///< (selection, size); `code` is a Unit.
  kDistance,  ///< (selection, least, most); `code` is a Unit.
  kSame,      ///< (selection); `code` is a Unit.
  kDifferent,
  kAtStart,
  kAtEnd,
  kEntire,
  kWeight,  ///< (selection, weight)
};

inline constexpr uint8_t kDescending = 1;
inline constexpr uint8_t kEmptyGreatest = 2;

enum class Occurrence : uint8_t { kOne, kOptional, kAny, kSome, kNever };
enum class WordsMode : uint8_t { kAny, kAnyWord, kAll, kAllWords, kPhrase };
enum class Unit : uint8_t { kWords, kSentences, kParagraphs };

struct MatchOptions {
  enum class Case : uint8_t { kInsensitive, kSensitive, kLower, kUpper };
  static constexpr uint8_t kUsualErrors = 255;

  Case letter_case = Case::kInsensitive;
  bool diacritics = false;
  bool stemming = false;
  bool wildcards = false;
  uint8_t fuzzy_errors = 0;
  std::string language = "en";
};

/// What all items of an expression's value are known to be.
enum class Yield : uint8_t { kNothing, kBoolean, kString, kNumber, kAtomic, kNodes, kAnything };

/// Where the nodes that an expression gives can lie, seen from its context node.
enum class Reach : uint8_t { kSubtree, kDocument, kAnywhere };

/// What evaluating an expression reads and does.
enum Trait : uint8_t {
  kUsesItem = 1,
  kUsesPosition = 2,
  kUsesSize = 4,
  kUsesRoot = 8,  ///< The context item's document, which stays the same for many items.
  kReadsDocuments = 16,
  kConstructs = 32,
  kUsesPlace = kUsesPosition | kUsesSize,
  kUsesFocus = kUsesItem | kUsesPlace | kUsesRoot,
};

struct Expr;
using ExprPtr = std::unique_ptr<Expr>;
using Exprs = std::span<const ExprPtr>;

/// All of an expression but its operands.
struct ExprFields {
  Op op = Op::kSequence;
  uint8_t code = 0;
  Occurrence occurrence = Occurrence::kOne;
  uint32_t position = 0;  ///< In the query's text.
  Slot slot = kNoSlot;
  Slot second_slot = kNoSlot;
  uint32_t index = 0;
  const Function* function = nullptr;
  Item literal;
  /// Of a step, or a sequence type. There, kNone is any node, unless `index` is kAnyItem, kAnyAtomic or kAnyNumber.
  NodeTest test;
  int64_t least = INT64_MIN;  ///< The bounds of a cast to a kind of integer.
  int64_t most = INT64_MAX;
  MatchOptions options;
  std::vector<Slot> slots, summed, carried;
  std::vector<std::pair<std::string, std::string>> namespaces;

  // Worked out by rewrite/analysis.cc.
  Slots free;
  uint8_t traits = 0;
  Yield yield = Yield::kAnything;
  Reach reach = Reach::kAnywhere;
  uint32_t height = 1;
  uint32_t id = 0;  ///< Its number in the finished program.
};

struct Expr : ExprFields, Recycled {
  Few<ExprPtr> args;

  const Expr& arg(size_t at) const { return *args[at]; }
  Exprs args_from(size_t first) const { return Exprs(args).subspan(first); }
  bool has(uint8_t trait) const { return (traits & trait) != 0; }
  bool is_atomic() const { return yield <= Yield::kAtomic; }
  bool is_empty() const { return op == Op::kSequence && args.empty(); }
  bool is_call(std::string_view name) const;
  /// Whether, as a predicate, it may select by position.
  bool is_positional() const;

  Axis axis() const { return static_cast<Axis>(code); }
  Comparison comparison() const { return static_cast<Comparison>(code); }
  Unit unit() const { return static_cast<Unit>(code); }
};

inline constexpr uint8_t kAnyItem = 1;
inline constexpr uint8_t kAnyAtomic = 2;
inline constexpr uint8_t kAnyNumber = 3;
/// The `code` of a kTreat that checks a variable's declared type.
inline constexpr uint8_t kDeclared = 1;
/// The `code` of a kContains that gives its score.
inline constexpr uint8_t kScored = 1;

ExprPtr make(Op op, uint32_t position);
ExprPtr make(Op op, uint32_t position, ExprPtr first, ExprPtr second = nullptr, ExprPtr third = nullptr);
ExprPtr make_literal(Item value, uint32_t position);
ExprPtr make_variable(Slot slot, uint32_t position);
/// A clause or kBind.
ExprPtr make_binding(Op op, Slot slot, ExprPtr value);
ExprPtr make_step(Axis axis, NodeTest test, uint32_t position);
ExprPtr make_call(std::string_view name, uint32_t position, ExprPtr first = nullptr, ExprPtr second = nullptr);
ExprPtr clone(const Expr& expr);
/// How many expressions it is made of.
size_t size_of(const Expr& expr);

template <typename Code>
ExprPtr with_code(ExprPtr expr, Code code) {
  expr->code = static_cast<uint8_t>(code);
  return expr;
}

struct UserFunction {
  std::string name;
  std::vector<Slot> parameters;
  Slot first_slot = 0;  ///< Its own variables are [first_slot, end_slot) and `later_slots`, which rewrites added.
  Slot end_slot = 0;
  std::vector<Slot> later_slots;
  ExprPtr body;
  uint32_t position = 0;
  size_t arity = 0;
};

/// The part of a query that a kGather clause has every member run on its own documents.
struct Task {
  const Expr* gather = nullptr;
  /// Values that the asker works out and sends along: kVariable and kCached expressions, all atomic.
  std::vector<const Expr*> imports;
  /// Rows that agree in all columns but the gather's `summed` may be sent as one.
  bool merges = false;
  /// If set, only the rows that give the first `wanted` items in this kOrder clause's order are needed.
  const Expr* order = nullptr;
  Slot result = kNoSlot;  ///< With `order`: the column that holds those items.
  /// How many items will probably be enough.
  uint64_t wanted = UINT64_MAX;
  /// Its nodes are likely to go to the user, so even large values are worth sending.
  bool is_answer = false;
};

struct Program {
  ExprPtr body;
  std::vector<UserFunction> functions;
  std::vector<std::string> variable_names;  ///< By slot.
  Slots globals;                            ///< Declared in the prolog, and so visible to functions.
  std::vector<Task> tasks;
  bool copies_nodes = false;  ///< Whether the asker puts gathered nodes into constructed ones.
  uint32_t expression_count = 0;

  /// Throws past kMaxSlots.
  Slot add_variable(std::string name, uint32_t position);
};

/// The expression much as it could be typed.
std::string describe(const Expr& expr, const Program& program);

}  // namespace mopsus::path
