#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/language/expr.h"
#include "index/path/language/scanner.h"
#include "protocol/types/path_query.h"

namespace mopsus::path {

/// How deep expressions may nest. A chain of operators nests too.
inline constexpr uint32_t kMaxNesting = 200;

/// Turns a query into a program, with all names resolved. Throws QueryError. Its methods follow the grammar, and are
/// spread over the files parse_*.cc.
class Parser {
 public:
  explicit Parser(const PathQuery& query) : query_(query), in_(query.text) {}

  Program parse();

 private:
  /// Counts levels of nesting until it goes.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : parser_(parser), outer_(parser.depth_) {}
    ~Nesting() { parser_.depth_ = outer_; }
    void deepen();

   private:
    Parser& parser_;
    uint32_t outer_;
  };

  /// Match options as far as one place in the query sets them.
  struct GivenOptions {
    std::optional<MatchOptions::Case> letter_case;
    std::optional<bool> diacritics, stemming, wildcards;
    std::optional<uint8_t> fuzzy_errors;
    std::optional<std::string> language;
    ExprPtr stop_words, thesaurus;
  };

  struct Variable {
    std::string name;
    Slot slot;
  };

  // parse_prolog.cc
  bool declaration(Few<ExprPtr>& globals);
  void default_declaration();
  void variable_declaration(Few<ExprPtr>& globals);
  void function_declaration();
  uint32_t user_function(const std::string& name, size_t arity, uint32_t position);
  void collation();
  std::string_view namespace_of(std::string_view prefix, uint32_t position) const;
  std::string variable_name();
  Slot bind(std::string name);
  Slot variable(const std::string& name, uint32_t position) const;
  [[noreturn]] void unsupported(std::string_view what, std::string_view code = "XPST0003");

  // parse_flwor.cc
  ExprPtr flwor();
  void for_clause(Expr& flwor, bool quantified);
  void let_clause(Expr& flwor);
  void group_clause(Expr& flwor, size_t first_variable);
  void order_clause(Expr& flwor);
  ExprPtr quantified();
  ExprPtr conditional();
  ExprPtr switch_cases(bool by_type);

  // parse_expression.cc
  ExprPtr expression();
  ExprPtr single();
  ExprPtr logical(Op op);
  ExprPtr comparison();
  ExprPtr binary(int lowest);
  ExprPtr typed();
  ExprPtr unary();
  ExprPtr simple_map();
  ExprPtr enclosed();
  /// An expression of this kind, still without its operand.
  ExprPtr sequence_type(Op op);
  ExprPtr declared_type(Op op);
  static ExprPtr apply(ExprPtr type, ExprPtr operand);
  void atomic_type(Expr& type, std::string_view name, uint32_t position);

  // parse_path.cc
  ExprPtr path();
  bool sees_step();
  ExprPtr step();
  ExprPtr axis_step();
  NodeTest name_test(Type principal);
  std::optional<NodeTest> kind_test();
  void predicates(Expr& owner);
  ExprPtr primary();
  ExprPtr number();
  ExprPtr call(std::string_view name, uint32_t position, ExprPtr first);
  ExprPtr standard_call(std::string_view name, ExprPtr call);
  ExprPtr context(Op op, uint32_t position) const;
  void pragmas();
  /// A clone that counts towards a limit, since nested ones double the program at each level.
  ExprPtr copy_of(const Expr& expr);

  // parse_constructor.cc
  bool sees_computed_constructor();
  ExprPtr computed_constructor();
  ExprPtr direct_constructor();
  ExprPtr attribute_value(uint32_t position);
  void element_content(Expr& element, std::string_view name);
  ExprPtr constructed_name(std::string_view name, Type type, uint32_t position) const;

  // parse_fulltext.cc
  ExprPtr contains_text();
  ExprPtr selection();
  ExprPtr selection_operator(Op op);
  ExprPtr selection_primary();
  ExprPtr words();
  ExprPtr ranged(Op op, ExprPtr selection);
  Unit unit(bool plural);
  GivenOptions match_options();
  void match_option(GivenOptions& options);
  ExprPtr stop_words();
  ExprPtr thesaurus();
  ExprPtr indexed_list(std::string_view reader, std::string uri, std::string_view error);
  void give_options(Expr& selection, const GivenOptions& options, bool last);

  const PathQuery& query_;
  Scanner in_;
  Program program_;
  uint32_t depth_ = 0;
  /// How many predicates, steps and maps are open. Outside them the context is every document.
  uint32_t focus_depth_ = 0;
  std::vector<Variable> variables_;
  std::vector<std::pair<std::string, std::string>> namespaces_;
  std::optional<std::string> element_namespace_;
  std::optional<std::string> function_namespace_;
  bool preserve_space_ = false;
  bool empty_greatest_ = false;
  std::vector<GivenOptions> declared_options_;
  size_t copied_size_ = 0;
};

inline constexpr std::string_view kFunctionNamespace = "http://www.w3.org/2005/xpath-functions";
inline constexpr std::string_view kSchemaNamespace = "http://www.w3.org/2001/XMLSchema";
inline constexpr std::string_view kMathNamespace = "http://www.w3.org/2005/xpath-functions/math";

}  // namespace mopsus::path
