#pragma once

#include <vector>

#include "index/path/language/expr.h"
#include "protocol/types/path_query.h"

namespace mopsus::path {

/// Parses a query and rewrites it for evaluation. If `spread`, whatever reads documents becomes a task for the
/// members. The same query always gives the same program. Throws QueryError.
Program compile(const PathQuery& query, bool spread);

/// Whether an expression gives stored nodes in document order, each found from its own document alone.
bool is_rooted(const Expr& expr);

/// The passes of compile(), which are spread over the files of this folder. Each leaves the analysis up to date.
class Rewriter {
 public:
  Rewriter(Program& program, const PathQuery& query) : program_(program), query_(query) {}

  void run(bool spread);

 private:
  /// A for clause or predicate that is open, and the variables that were bound since it opened.
  using Loops = Few<Slots>;

  // analysis.cc
  /// Works out the analysis of an expression from that of its operands.
  void annotate(Expr& expr);
  void annotate_clauses(Expr& expr);
  ExprPtr annotated(ExprPtr expr);
  void analyse(Expr& expr);
  void number(Expr& expr);
  Slot add_variable(std::string name, uint32_t position);

  // simplify.cc
  void simplify(ExprPtr& expr);
  void convert_operands(Expr& expr);
  void convert_as_xpath1(Expr& expr);
  void atomize(ExprPtr& expr);
  void make_boolean(ExprPtr& expr);
  void simplify_predicates(Expr& owner, size_t first);
  void simplify_filter(ExprPtr& filter);
  void simplify_path(ExprPtr& path);
  void split_union(ExprPtr& path);

  // clauses.cc
  void simplify_clauses(ExprPtr& expr);
  bool inline_let(Expr& flwor, size_t at);
  bool push_condition(Expr& flwor, size_t before, ExprPtr& condition);
  void sum_counts(Expr& flwor);

  // loops.cc
  void hoist(ExprPtr& expr, std::span<const Slots> loops);
  void hoist_operands(Expr& expr, std::span<const Slots> loops);
  void make_join(ExprPtr& expr, const Slots& changing);

  // spread.cc
  void spread(ExprPtr& expr, uint64_t wanted, bool is_answer);
  bool spread_aggregate(ExprPtr& call);
  bool as_flwor(ExprPtr& expr);
  Task* gather(Expr& flwor, uint64_t wanted, bool is_answer);
  void project(ExprPtr& expr, const Slots& gathered, bool grouped, Few<ExprPtr>& lets);
  ExprPtr add_column(ExprPtr value, Few<ExprPtr>& lets);

  Program& program_;
  const PathQuery& query_;
  std::vector<Yield> yields_;  // By slot.
  UserFunction* function_ = nullptr;
  uint8_t call_traits_ = kConstructs;
  size_t copied_size_ = 0;
  size_t hoisted_ = 0;
};

/// The variables that a clause binds.
Slots bound_by(const Expr& clause);

/// Replaces a kScore expression with the arithmetic that works it out.
void expand_score(ExprPtr& score);

}  // namespace mopsus::path
