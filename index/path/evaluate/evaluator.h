#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "index/path/language/expr.h"
#include "index/path/table_source.h"
#include "index/path/value/error.h"
#include "protocol/base/deadline.h"
#include "protocol/types/path_query.h"

namespace mopsus::path {

class Collection;
class Evaluator;

struct Focus {
  const Item* item = nullptr;
  uint64_t position = 1;
  uint64_t size = 1;  ///< Right only for an expression with the trait kUsesSize.
};

/// Goes on with the tuple that the variables now hold; false to stop.
using Next = FunctionRef<bool()>;

/// Runs tasks on the members.
class Gatherer {
 public:
  virtual ~Gatherer() = default;
  /// Binds the task's columns to each row in turn.
  virtual bool gather(const Task& task, Evaluator& evaluator, Next next) = 0;
};

/// Where an evaluator finds documents: one of the two is set.
struct Surroundings {
  Collection* collection = nullptr;
  Gatherer* gatherer = nullptr;
  /// Takes a description of each path's plan, if set.
  std::vector<std::string>* plan = nullptr;
  TableSource tables = {};
  /// Documents with a lower URI are left out.
  std::string_view first_uri = {};
};

/// Evaluates a program by pushing items into sinks, so that a sink which has enough stops all that feeds it.
/// Throws QueryError, LimitExceeded, TimedOut and Corruption. Items must not outlive it.
class Evaluator {
 public:
  Evaluator(const Program& program, const PathQuery& query, const Surroundings& surroundings, const Deadline& deadline);

  const Program& program() const { return program_; }
  const PathQuery& query() const { return query_; }
  const Surroundings& surroundings() const { return surroundings_; }
  const Deadline& deadline() const { return deadline_; }

  bool each(const Expr& expr, const Focus& focus, Sink sink);
  Sequence all(const Expr& expr, const Focus& focus);
  /// Lends all items, without a copy where they are at hand.
  bool with_all(const Expr& expr, const Focus& focus, FunctionRef<bool(std::span<const Item>)> use);
  Item first(const Expr& expr, const Focus& focus);
  /// The only item, or nothing. Several raise XPTY0004.
  Item one(const Expr& expr, const Focus& focus);
  /// As one(), but of several nodes or nodes' values the first, as in XPath 1.0.
  Item leading(const Expr& expr, const Focus& focus);
  /// The effective boolean value.
  bool truth(const Expr& expr, const Focus& focus);
  uint64_t count(const Expr& expr, const Focus& focus);

  const Sequence& variable(Slot slot) const { return variables_[slot].items; }
  void bind(Slot slot, const Item& item);
  void bind(Slot slot, std::span<const Item> items);
  /// Gives an import of a task its value.
  void import(const Expr& expr, Sequence items);

  /// What `make` gave when it was last called for this expression, unless a variable in `reads` has been bound since,
  /// or the context item is in another document and `root` is set. Each expression keeps one type.
  template <typename T, typename Make>
  std::shared_ptr<T> memo(const Expr& expr, const Slots& reads, const Item* root, const Make& make) {
    if (!memos_[expr.id] || !is_fresh(*memos_[expr.id], reads, root)) {
      std::shared_ptr<T> made = make();
      remember(expr, {{}, std::move(made), clock_, root != nullptr ? *root : Item()});
    }
    return std::static_pointer_cast<T>(memos_[expr.id]->value);
  }

  /// True the first time that it is asked of an expression, if plans are wanted.
  bool should_explain(const Expr& expr);

 private:
  struct Variable {
    Sequence items;
    uint64_t bound_at = 0;
  };

  struct Memo : Recycled {
    std::shared_ptr<void> value;
    uint64_t made_at = 0;
    Item in_document;
  };

  struct CachedValue;

  void remember(const Expr& expr, Memo memo);
  bool is_fresh(const Memo& memo, const Slots& reads, const Item* root) const;
  std::shared_ptr<CachedValue> cached(const Expr& expr, const Focus& focus);
  bool stream(const Expr& expr, const Focus& focus, Sink sink);
  Item scalar(const Expr& expr, const Focus& focus);
  Item scalar_unplaced(const Expr& expr, const Focus& focus);
  Item single(const Expr& expr, const Focus& focus, bool lenient);
  bool compare(const Expr& expr, const Focus& focus);
  bool range(const Expr& expr, const Focus& focus, Sink sink);
  bool map(const Expr& expr, const Focus& focus, Sink sink);
  Sequence call_declared(const Expr& expr, const Focus& focus);

  const Program& program_;
  const PathQuery& query_;
  Surroundings surroundings_;
  const Deadline& deadline_;
  Few<Variable> variables_;
  Few<std::unique_ptr<Memo>> memos_;  ///< By expression; most have none.
  std::vector<bool> explained_;
  uint64_t clock_ = 0;
  uintptr_t stack_start_;
};

/// The context item. Raises XPDY0002 if there is none.
const Item& context_item(const Focus& focus);

/// The arguments of a built-in function, evaluated as it asks for them.
class Call {
 public:
  Call(Evaluator& evaluator, const Expr& expr, const Focus& focus)
      : evaluator_(evaluator), expr_(expr), focus_(focus) {}

  Evaluator& evaluator() const { return evaluator_; }
  const Expr& expr() const { return expr_; }
  const Focus& focus() const { return focus_; }
  size_t size() const { return expr_.args.size(); }

  bool each(size_t at, Sink sink) const { return evaluator_.each(expr_.arg(at), focus_, sink); }
  /// As each(), for a function to which values that come again make no difference: those may be left out.
  bool each_once(size_t at, Sink sink) const;
  Sequence all(size_t at) const { return evaluator_.all(expr_.arg(at), focus_); }
  Item first(size_t at) const { return evaluator_.first(expr_.arg(at), focus_); }
  Item one(size_t at) const { return evaluator_.one(expr_.arg(at), focus_); }
  Item leading(size_t at) const { return evaluator_.leading(expr_.arg(at), focus_); }

  /// A string, which is empty for nothing. Only the functions of XPath 1.0 take the first of several nodes.
  Item string(size_t at) const { return as_string(one(at)); }
  Item leading_string(size_t at) const { return as_string(leading(at)); }
  /// A number, or nothing.
  Item number(size_t at) const;
  double required_double(size_t at) const;
  int64_t required_integer(size_t at) const;
  /// A node, or nothing.
  Item node(size_t at) const;

 private:
  Item as_string(Item value) const;

  Evaluator& evaluator_;
  const Expr& expr_;
  const Focus& focus_;
};

}  // namespace mopsus::path
