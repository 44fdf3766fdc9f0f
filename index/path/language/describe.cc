#include "index/path/evaluate/function.h"
#include "index/path/language/expr.h"

namespace mopsus::path {
namespace {

class Describer {
 public:
  explicit Describer(const Program& program) : program_(program) {}

  std::string take() { return std::move(text_); }

  void write(const Expr& expr) {
    constexpr std::string_view kGeneral[] = {" = ", " != ", " < ", " <= ", " > ", " >= "};
    constexpr std::string_view kValue[] = {" eq ", " ne ", " lt ", " le ", " gt ", " ge "};
    constexpr std::string_view kNode[] = {" is ", "", " << ", "", " >> "};
    constexpr std::string_view kArithmetic[] = {" + ", " - ", " * ", " div ", " idiv ", " mod "};
    switch (expr.op) {
      case Op::kLiteral:
        return put(expr.literal.is_text() ? "'" + std::string(expr.literal.text()) + "'"
                                          : std::string(to_string(expr.literal).text()));
      case Op::kVariable:
        return variable(expr.slot);
      case Op::kContext:
        return put(".");
      case Op::kRoot:
        return put("root()");
      case Op::kDocuments:
        return call(expr.code == 1 ? "doc" : "collection", expr);
      case Op::kSequence:
        return call("", expr);
      case Op::kRange:
        return infix(" to ", expr);
      case Op::kOr:
        return infix(" or ", expr);
      case Op::kAnd:
        return infix(" and ", expr);
      case Op::kCompare:
        return infix(kGeneral[expr.code], expr);
      case Op::kValueCompare:
        return infix(kValue[expr.code], expr);
      case Op::kNodeCompare:
        return infix(kNode[expr.code], expr);
      case Op::kArithmetic:
        return infix(kArithmetic[expr.code], expr);
      case Op::kUnion:
        return infix(" | ", expr);
      case Op::kIntersect:
        return infix(" intersect ", expr);
      case Op::kExcept:
        return infix(" except ", expr);
      case Op::kMap:
        return infix(" ! ", expr);
      case Op::kPath:
        return path(expr);
      case Op::kStep:
        return step(expr);
      case Op::kFilter:
        operand(expr.arg(0));
        return predicates(expr.args_from(1));
      case Op::kIf:
        return pattern("if (#) then # else #", expr);
      case Op::kFlwor:
        list(Exprs(expr.args).first(expr.args.size() - 1), " ");
        put(" return ");
        return write(*expr.args.back());
      case Op::kSome:
        put("exists(");
        list(expr.args, " ");
        return put(" return 1)");
      case Op::kData:
      case Op::kBoolean:
      case Op::kConvert:
      case Op::kBind:
      case Op::kOrderKey:
      case Op::kJoin:
        write(expr.arg(0));
        return put(expr.op == Op::kOrderKey && (expr.code & kDescending) != 0 ? " descending" : "");
      case Op::kCached:
        return call("once", expr);
      case Op::kCall:
        return call(expr.function->name, expr);
      case Op::kUserCall:
        return call(program_.functions[expr.index].name, expr);
      case Op::kCast:
        return call(type_name(expr.test.type), expr);
      case Op::kCastable:
        return typed(" castable as ", expr);
      case Op::kInstanceOf:
        return typed(" instance of ", expr);
      case Op::kTreat:
        return typed(" treat as ", expr);
      case Op::kConstruct:
        return call(type_name(expr.test.type), expr);
      case Op::kContains:
        return pattern(expr.args.size() == 2 ? "# contains text #" : "# contains text # without content #", expr);
      case Op::kScore:
        return call("score", expr);
      default:
        return expr.op >= Op::kWords ? selection(expr) : clause(expr);
    }
  }

 private:
  void put(std::string_view text) { text_ += text; }
  void variable(Slot slot) { put("$" + program_.variable_names[slot]); }

  void operand(const Expr& expr) {
    if (expr.op == Op::kData || expr.op == Op::kBoolean) return operand(expr.arg(0));
    const bool enclose = (expr.op >= Op::kRange && expr.op <= Op::kExcept) || expr.op == Op::kIf ||
                         expr.op == Op::kFlwor || expr.op > Op::kWords;
    put(enclose ? "(" : "");
    write(expr);
    put(enclose ? ")" : "");
  }

  void list(Exprs exprs, std::string_view separator) {
    for (size_t i = 0; i < exprs.size(); ++i) {
      put(i == 0 ? "" : separator);
      write(*exprs[i]);
    }
  }

  void infix(std::string_view separator, const Expr& expr) {
    for (size_t i = 0; i < expr.args.size(); ++i) {
      put(i == 0 ? "" : separator);
      operand(expr.arg(i));
    }
  }

  void call(std::string_view name, const Expr& expr) {
    put(std::string(name) + "(");
    list(expr.args, ", ");
    put(")");
  }

  /// Each "#" stands for the next operand.
  void pattern(std::string_view form, const Expr& expr) {
    size_t next = 0;
    for (const char c : form) c == '#' ? write(expr.arg(next++)) : put({&c, 1});
  }

  void typed(std::string_view keyword, const Expr& expr) {
    operand(expr.arg(0));
    put(keyword);
    put(expr.test.type == Type::kNone ? "item()" : type_name(expr.test.type));
  }

  void predicates(Exprs exprs) {
    for (const ExprPtr& predicate : exprs) {
      put("[");
      write(*predicate);
      put("]");
    }
  }

  void path(const Expr& expr) {
    const Expr& start = expr.arg(0);
    const bool from_root = start.op == Op::kRoot || (start.op == Op::kDocuments && start.args.empty());
    if (!from_root && start.op != Op::kContext) operand(start);
    for (size_t i = 1; i < expr.args.size(); ++i) {
      const Expr& next = expr.arg(i);
      const bool descends = next.op == Op::kStep && next.axis() == Axis::kDescendant;
      const bool bare = i == 1 && start.op == Op::kContext;
      put(bare && (descends || next.test.containers) ? "./" : bare ? "" : "/");
      put(descends ? "/" : "");
      operand(next);
    }
  }

  void step(const Expr& expr) {
    if (expr.test.containers) return;
    if (expr.axis() == Axis::kAttribute) {
      put("@");
    } else if (expr.axis() != Axis::kChild && expr.axis() != Axis::kDescendant) {
      put(std::string(kAxisNames[expr.code]) + "::");
    }
    if (expr.test.type == Type::kElement || expr.test.type == Type::kAttribute) {
      put(expr.test.any_namespace ? "" : "Q{" + expr.test.uri + "}");
      put(expr.test.local.empty() ? "*" : expr.test.local);
    } else {
      put(std::string(expr.test.type == Type::kNone ? "node" : type_name(expr.test.type)) + "()");
    }
    predicates(expr.args);
  }

  void clause(const Expr& expr) {
    if (expr.op == Op::kWhere) return pattern("where #", expr);
    if (expr.op == Op::kOrder) {
      put("order by ");
      return list(expr.args, ", ");
    }
    if (expr.op == Op::kGather || expr.op == Op::kGroup) {
      put(expr.op == Op::kGroup ? "group by " : "gather {task " + std::to_string(expr.index + 1) + "} ");
      for (const Slot slot : expr.slots) {
        put(slot == expr.slots.front() ? "" : ", ");
        variable(slot);
      }
      return;
    }
    put(expr.op == Op::kFor ? "for " : expr.op == Op::kLet ? "let " : "count ");
    variable(expr.slot);
    if (expr.op != Op::kCount) pattern(expr.op == Op::kFor ? " in #" : " := #", expr);
  }

  void range(std::string_view keyword, const Expr& expr) {
    operand(expr.arg(0));
    put(keyword);
    const bool both = !expr.arg(1).is_empty() && !expr.arg(2).is_empty();
    put(both ? "from " : expr.arg(1).is_empty() ? "at most " : "at least ");
    if (!expr.arg(1).is_empty()) write(expr.arg(1));
    put(both ? " to " : "");
    if (!expr.arg(2).is_empty()) write(expr.arg(2));
  }

  void selection(const Expr& expr) {
    constexpr std::string_view kModes[] = {"", " any word", " all", " all words", " phrase"};
    constexpr std::string_view kUnits[] = {" word", " sentence", " paragraph"};
    switch (expr.op) {
      case Op::kWords:
        write(expr.arg(0));
        put(kModes[expr.code]);
        put(expr.options.wildcards ? " using wildcards" : "");
        put(expr.options.stemming ? " using stemming" : "");
        return put(expr.options.fuzzy_errors != 0 ? " using fuzzy" : "");
      case Op::kFtOr:
        return infix(" ftor ", expr);
      case Op::kFtAnd:
        return infix(" ftand ", expr);
      case Op::kMildNot:
        return infix(" not in ", expr);
      case Op::kFtNot:
        put("ftnot ");
        return operand(expr.arg(0));
      case Op::kTimes:
        range(" occurs ", expr);
        return put(" times");
      case Op::kDistance:
      case Op::kWindow:
        expr.op == Op::kWindow ? pattern("# window #", expr) : range(" distance ", expr);
        return put(std::string(kUnits[expr.code]) + "s");
      case Op::kSame:
      case Op::kDifferent:
        pattern(expr.op == Op::kSame ? "# same" : "# different", expr);
        return put(kUnits[expr.code]);
      case Op::kOrdered:
        return pattern("# ordered", expr);
      case Op::kAtStart:
        return pattern("# at start", expr);
      case Op::kAtEnd:
        return pattern("# at end", expr);
      case Op::kEntire:
        return pattern("# entire content", expr);
      default:
        return pattern("# weight {#}", expr);
    }
  }

  const Program& program_;
  std::string text_;
};

}  // namespace

std::string describe(const Expr& expr, const Program& program) {
  Describer describer(program);
  describer.write(expr);
  return describer.take();
}

}  // namespace mopsus::path
