#include <algorithm>

#include "index/path/evaluate/function.h"
#include "index/path/language/parser.h"
#include "index/path/stored/collection.h"
#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

ExprPtr double_slash(uint32_t position) { return make_step(Axis::kDescendantOrSelf, {}, position); }

ExprPtr documents(DocumentFilter::Kind kind, ExprPtr name) {
  const uint32_t position = name->position;
  return with_code(make(Op::kDocuments, position, std::move(name)), kind);
}

/// The URIs of the documents that a name stands for.
ExprPtr document_uris(DocumentFilter::Kind kind, const Expr& name) {
  ExprPtr uri = make_call("document-uri", name.position, make(Op::kContext, name.position));
  return make(Op::kMap, name.position, documents(kind, clone(name)), std::move(uri));
}

std::string arity_in_words(const Function& function) {
  if (function.most == Function::kVariadic) return "at least " + std::to_string(function.least) + " arguments";
  if (function.least == 1 && function.most == 1) return "1 argument";
  const std::string most = std::to_string(function.most) + " arguments";
  return function.least == function.most ? most : std::to_string(function.least) + " to " + most;
}

}  // namespace

ExprPtr Parser::context(Op op, uint32_t position) const {
  return make(focus_depth_ > 0 ? op : Op::kDocuments, position);
}

ExprPtr Parser::path() {
  const uint32_t position = in_.position();
  ExprPtr result;
  if (in_.peek() == '/') {
    result = make(Op::kPath, position, context(Op::kRoot, position));
    if (!in_.sees({"//"}) && in_.take("/") && !sees_step()) return std::move(result->args[0]);
    in_.move_to(position);
  } else {
    ExprPtr first = step();
    if (first->op == Op::kStep) {
      result = make(Op::kPath, position, context(Op::kContext, position), std::move(first));
    } else if (in_.peek() == '/') {
      result = make(Op::kPath, position, std::move(first));
    } else {
      return first;
    }
  }
  ++focus_depth_;
  for (Nesting nesting(*this); in_.peek() == '/'; nesting.deepen()) {
    if (in_.take("//")) {
      result->args.push_back(double_slash(in_.position()));
    } else {
      in_.take("/");
    }
    result->args.push_back(step());
  }
  --focus_depth_;
  return result;
}

bool Parser::sees_step() {
  const char next = in_.peek();
  if (next == '<') return !query_.xpath1 && name_length(in_.raw_rest().substr(1)) > 0;
  return name_length(in_.raw_rest()) > 0 || in_.sees_number() || in_.sees_string() || next == '*' || next == '@' ||
         next == '.' || next == '(' || next == '$';
}

ExprPtr Parser::step() {
  const uint32_t position = in_.position();
  ExprPtr result = axis_step();
  if (!result) {
    result = primary();
    if (in_.peek() == '(') unsupported("calling a value as a function");
    if (in_.peek() == '?') unsupported("the lookup operator");
    if (in_.peek() != '[') return result;
    result = make(Op::kFilter, position, std::move(result));
  }
  predicates(*result);
  return result;
}

ExprPtr Parser::axis_step() {
  const uint32_t position = in_.position();
  if (in_.take("..")) return make_step(Axis::kParent, {}, position);
  std::optional<Axis> axis;
  if (in_.take("@")) {
    axis = Axis::kAttribute;
  } else if (in_.peek() != '*') {
    const std::string_view word = in_.take_name();
    if (word.empty()) return nullptr;
    if (in_.take("::")) {
      const auto* found = std::find(std::begin(kAxisNames), std::end(kAxisNames), word);
      if (word == "namespace") fail("XPST0010", "the namespace axis is not supported", position);
      if (found == std::end(kAxisNames)) fail("XPST0003", "there is no axis " + quoted(word), position);
      axis = static_cast<Axis>(found - std::begin(kAxisNames));
    } else {
      const char next = in_.peek();
      in_.move_to(position);
      if (next == '#') unsupported("a function reference");
      if (next != '(' && sees_computed_constructor()) return nullptr;
      if (next == '(') {
        std::optional<NodeTest> test = kind_test();
        if (!test) return nullptr;
        const bool attributes = test->type == Type::kAttribute;
        return make_step(attributes ? Axis::kAttribute : Axis::kChild, std::move(*test), position);
      }
      return make_step(Axis::kChild, name_test(Type::kElement), position);
    }
  }
  std::optional<NodeTest> test = kind_test();
  if (!test) test = name_test(axis == Axis::kAttribute ? Type::kAttribute : Type::kElement);
  return make_step(axis.value_or(Axis::kChild), std::move(*test), position);
}

NodeTest Parser::name_test(Type principal) {
  const uint32_t position = in_.position();
  NodeTest test{.type = principal};
  if (in_.take("*")) {
    if (in_.raw_take(":")) test.local = in_.expect_name("a name");
    return test;
  }
  if (in_.raw_take("Q{")) {
    test.any_namespace = false;
    test.uri = in_.raw_take_until("}");
    if (!in_.raw_take("*")) test.local = in_.expect_name("a name");
    return test;
  }
  const std::string_view name = in_.expect_name("a name or '*'");
  const size_t colon = name.find(':');
  if (colon != std::string_view::npos || in_.raw_take(":*")) {
    test.any_namespace = false;
    test.uri = namespace_of(name.substr(0, colon), position);
    if (colon != std::string_view::npos) test.local = name.substr(colon + 1);
    return test;
  }
  test.local = name;
  test.any_namespace = !query_.strict_names && !element_namespace_;
  if (principal == Type::kElement && element_namespace_) test.uri = *element_namespace_;
  return test;
}

std::optional<NodeTest> Parser::kind_test() {
  const uint32_t position = in_.position();
  const std::string_view word = in_.take_name();
  std::optional<NodeTest> test;
  if (!word.empty() && in_.take("(")) {
    if (word == "node") test.emplace();
    for (auto type = static_cast<uint8_t>(Type::kDocument); type <= static_cast<uint8_t>(Type::kInstruction); ++type) {
      if (word == type_name(static_cast<Type>(type))) test = NodeTest{.type = static_cast<Type>(type)};
    }
    if (word == "schema-element" || word == "schema-attribute" || word == "namespace-node") {
      fail("XPST0003", std::string(word) + "() is not supported", position);
    }
  }
  if (!test) {
    in_.move_to(position);
    return test;
  }
  if (in_.take(")")) return test;
  if (test->type == Type::kElement || test->type == Type::kAttribute) {
    test = name_test(test->type);
    if (in_.sees({","})) unsupported("a test of a node's schema type");
  } else if (test->type == Type::kInstruction) {
    test->local = in_.sees_string() ? in_.expect_string() : std::string(in_.expect_name("a target"));
  } else if (test->type == Type::kDocument) {
    unsupported("a test inside document-node()");
  }
  in_.expect(")");
  return test;
}

void Parser::predicates(Expr& owner) {
  ++focus_depth_;
  for (Nesting nesting(*this); in_.take("["); nesting.deepen()) {
    owner.args.push_back(expression());
    in_.expect("]");
  }
  --focus_depth_;
}

void Parser::pragmas() {
  while (in_.take("(#")) {
    const uint32_t position = in_.position();
    const std::string_view name = in_.expect_name("a pragma's name");
    namespace_of(name.substr(0, name.find(':') == std::string_view::npos ? 0 : name.find(':')), position);
    in_.raw_take_until("#)");
  }
}

ExprPtr Parser::primary() {
  const uint32_t position = in_.position();
  if (in_.sees_string()) return make_literal(Item::string(in_.expect_string()), position);
  if (in_.sees_number()) return number();
  if (in_.take(".")) return context(Op::kContext, position);
  if (in_.peek() == '<') return direct_constructor();
  if (in_.peek() == '[') unsupported("an array");
  if (in_.peek() == '`') unsupported("a string constructor");
  if (in_.peek() == '$') {
    const std::string name = variable_name();
    const auto is_named = [&](const auto& known) { return known.name == name; };
    const auto given = std::find_if(query_.variables.begin(), query_.variables.end(), is_named);
    if (given != query_.variables.end() && std::none_of(variables_.begin(), variables_.end(), is_named)) {
      return make_literal(Item::string(given->value, Type::kUntyped), position);
    }
    return make_variable(variable(name, position), position);
  }
  if (in_.sees({"(#"})) {
    pragmas();
    if (in_.sees({"{", "}"})) fail("XQST0079", "no pragma is known, so the braces must not be empty", position);
    return enclosed();
  }
  if (in_.take("(")) {
    ExprPtr inner = in_.sees({")"}) ? make(Op::kSequence, position) : expression();
    in_.expect(")");
    return inner;
  }
  if (sees_computed_constructor()) return computed_constructor();
  return call(in_.expect_name("an expression"), position, nullptr);
}

ExprPtr Parser::number() {
  const uint32_t position = in_.position();
  const std::string_view digits = in_.take_number();
  const Type type = query_.xpath1 || digits.find_first_of("eE") != std::string_view::npos ? Type::kDouble
                    : digits.find('.') != std::string_view::npos                          ? Type::kDecimal
                                                                                          : Type::kInteger;
  const bool fits = type == Type::kDouble || std::min(digits.find('.'), digits.size()) <= 20;
  Item value = fits ? try_cast(Item::borrowed(digits), type) : Item();
  if (!value) fail("FOAR0002", "the number is too large; write it as a double, such as 1e30", position);
  return make_literal(std::move(value), position);
}

ExprPtr Parser::call(std::string_view name, uint32_t position, ExprPtr first) {
  if (name == "function") fail("XPST0003", "an inline function is not supported", position);
  ExprPtr result = make(Op::kCall, position, std::move(first));
  in_.expect("(");
  if (!in_.take(")")) {
    do {
      result->args.push_back(single());
    } while (in_.take(","));
    in_.expect(")");
  }
  const size_t colon = name.find(':');
  const std::string_view local = name.substr(colon + 1);
  const std::string_view prefix = name.substr(0, colon);
  const auto declares_prefix = [&](const auto& known) { return known.first == prefix; };
  if (colon != std::string_view::npos && prefix != "fn" && prefix != "xs" && prefix != "math" && prefix != "local" &&
      std::none_of(namespaces_.begin(), namespaces_.end(), declares_prefix)) {
    fail("XPST0081", "the function " + std::string(name) + " is not supported, and its prefix not declared", position);
  }
  const std::string_view uri = colon != std::string_view::npos ? namespace_of(prefix, position)
                               : function_namespace_           ? *function_namespace_
                                                               : kFunctionNamespace;
  if (uri == kFunctionNamespace) return standard_call(local, std::move(result));
  if (uri == kMathNamespace) return standard_call("math:" + std::string(local), std::move(result));
  if (uri == kSchemaNamespace) {
    if (result->args.size() != 1) fail("XPST0017", std::string(name) + " takes 1 argument", position);
    result->op = Op::kCast;
    result->occurrence = Occurrence::kOptional;
    atomic_type(*result, name, position);
    return result;
  }
  result->op = Op::kUserCall;
  result->index = user_function(std::string(name), result->args.size(), position);
  return result;
}

ExprPtr Parser::standard_call(std::string_view name, ExprPtr call) {
  const uint32_t position = call->position;
  Few<ExprPtr>& args = call->args;
  if ((name == "data" || name == "collection") && args.empty()) {
    return name == "data" ? make(Op::kData, position, context(Op::kContext, position)) : make(Op::kDocuments, position);
  }
  if (args.size() == 1) {
    if (name == "data") return make(Op::kData, position, std::move(args[0]));
    if (name == "boolean") return make(Op::kBoolean, position, std::move(args[0]));
    if (name == "unordered") return std::move(args[0]);
    if (name == "doc" || name == "collection" || name == "doc-available") {
      // Only the asker can tell that no member has the document, so it checks the name before anyone uses it.
      const auto kind = name == "collection" ? DocumentFilter::Kind::kCollection : DocumentFilter::Kind::kDocument;
      ExprPtr uris = document_uris(kind, *copy_of(*args[0]));
      if (name == "doc-available") return make_call("exists", position, std::move(uris));
      return documents(kind, make_call(name == "doc" ? "#document-name" : "#collection-name", position,
                                       std::move(args[0]), std::move(uris)));
    }
  }
  const Function* function = find_function(name);
  if (function == nullptr) fail("XPST0017", "the function " + std::string(name) + " is not supported", position);
  if (args.size() < function->least || args.size() > function->most) {
    fail("XPST0017",
         std::string(name) + " takes " + arity_in_words(*function) + " here, not " + std::to_string(args.size()),
         position);
  }
  if (function->takes_context && args.size() == function->least) args.push_back(context(Op::kContext, position));
  if ((function->traits & kUsesPlace) != 0 && focus_depth_ == 0) {
    fail("XPDY0002", std::string(name) + "() means nothing outside a predicate or step", position);
  }
  call->function = function;
  return call;
}

ExprPtr Parser::copy_of(const Expr& expr) {
  copied_size_ += size_of(expr);
  if (copied_size_ > kMaxPathQueryBytes) fail("XPDY0130", "the query is too complex", expr.position);
  return clone(expr);
}

}  // namespace mopsus::path
