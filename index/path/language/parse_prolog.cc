#include <algorithm>

#include "index/path/language/parser.h"
#include "index/path/value/error.h"
#include "index/text/utf8.h"

namespace mopsus::path {
namespace {

void require_utf8(std::string_view text) {
  unsigned char all_bits = 0;
  for (const char c : text) all_bits |= static_cast<unsigned char>(c);
  if (all_bits < 0x80) return;
  for (size_t at = 0; at < text.size();) {
    const size_t start = at;
    if (next_code_point(text, at) == kReplacementCharacter && at == start + 1) {
      fail("XPST0003", "the query is not UTF-8", static_cast<uint32_t>(start));
    }
  }
}

}  // namespace

void Parser::Nesting::deepen() {
  if (++parser_.depth_ > kMaxNesting) {
    fail("XPDY0130", "the query nests more than " + std::to_string(kMaxNesting) + " levels deep",
         parser_.in_.position());
  }
}

Program Parser::parse() {
  if (query_.text.size() > kMaxPathQueryBytes) fail("XPDY0130", "the query is longer than 64 KB", 0);
  require_utf8(query_.text);
  in_.raw_take("\xEF\xBB\xBF");
  if (in_.sees({"xquery", "version"}) || in_.sees({"xquery", "encoding"})) {
    in_.expect("xquery");
    while (in_.take("version") || in_.take("encoding")) in_.expect_string();
    in_.expect(";");
  }
  if (in_.sees({"module", "namespace"})) unsupported("a library module", "XQST0016");

  // Global variables become let clauses around the body.
  Few<ExprPtr> clauses;
  Nesting nesting(*this);
  while (declaration(clauses)) in_.expect(";");
  program_.body = expression();
  if (!in_.at_end()) in_.unexpected("an operator or the end of the query");
  for (const UserFunction& function : program_.functions) {
    if (function.body) continue;
    fail("XPST0017",
         "no function " + function.name + " with " + std::to_string(function.arity) + " arguments is declared",
         function.position);
  }
  if (!clauses.empty()) {
    clauses.push_back(std::exchange(program_.body, make(Op::kFlwor, 0)));
    program_.body->args = std::move(clauses);
  }
  return std::move(program_);
}

bool Parser::declaration(Few<ExprPtr>& globals) {
  if (in_.sees({"import", "schema"})) unsupported("import schema", "XQST0009");
  if (in_.sees({"import", "module"})) unsupported("import module", "XQST0016");
  if (!in_.sees({"declare"})) return false;
  if (in_.take({"declare", "namespace"})) {
    const uint32_t position = in_.position();
    const std::string prefix(in_.expect_name("a prefix"));
    if (prefix == "xml" || prefix == "xmlns") fail("XQST0070", "the prefix " + prefix + " is reserved", position);
    if (std::any_of(namespaces_.begin(), namespaces_.end(), [&](const auto& known) { return known.first == prefix; })) {
      fail("XQST0033", "the prefix " + prefix + " is declared twice", position);
    }
    in_.expect("=");
    namespaces_.emplace_back(prefix, in_.expect_string());
  } else if (in_.take({"declare", "default"})) {
    default_declaration();
  } else if (in_.take({"declare", "variable"})) {
    variable_declaration(globals);
  } else if (in_.take({"declare", "function"})) {
    function_declaration();
  } else if (in_.take({"declare", "ft-option"})) {
    if (!in_.sees({"using"})) in_.unexpected("'using'");
    if (!globals.empty() || !program_.functions.empty()) {
      fail("XPST0003", "ft-option must be declared before variables and functions", in_.position());
    }
    declared_options_.insert(declared_options_.begin(), match_options());
  } else if (in_.take({"declare", "boundary-space"})) {
    preserve_space_ = in_.take("preserve");
    if (!preserve_space_) in_.expect("strip");
  } else if (in_.take({"declare", "option"})) {
    in_.expect_name("an option's name");
    in_.expect_string();
  } else if (in_.take({"declare", "ordering"}) || in_.take({"declare", "construction"})) {
    // Results are always ordered, and nodes never typed.
    in_.expect_name("a mode");
  } else if (!in_.take({"declare", "copy-namespaces", "preserve", ",", "inherit"})) {
    for (const std::string_view what : {"base-uri", "context", "copy-namespaces", "decimal-format", "updating", "%"}) {
      if (in_.sees({"declare", what})) unsupported("declare " + std::string(what));
    }
    return false;
  }
  return true;
}

void Parser::default_declaration() {
  if (in_.take({"element", "namespace"})) {
    element_namespace_ = in_.expect_string();
  } else if (in_.take({"function", "namespace"})) {
    function_namespace_ = in_.expect_string();
  } else if (in_.take({"order", "empty"})) {
    empty_greatest_ = in_.take("greatest");
    if (!empty_greatest_) in_.expect("least");
  } else if (in_.sees({"collation"})) {
    collation();
  } else {
    in_.unexpected("'element namespace', 'function namespace', 'order empty' or 'collation'");
  }
}

void Parser::collation() {
  if (!in_.take("collation")) return;
  const uint32_t position = in_.position();
  if (in_.expect_string() != std::string(kFunctionNamespace) + "/collation/codepoint") {
    fail("XQST0076", "collations other than the code point collation are not supported", position);
  }
}

void Parser::variable_declaration(Few<ExprPtr>& globals) {
  const uint32_t position = in_.position();
  std::string name = variable_name();
  ExprPtr type = declared_type(Op::kConvert);
  const bool external = in_.take("external");
  ExprPtr value;
  if (!external || in_.sees({":="})) {
    in_.expect(":=");
    value = single();
  }
  for (const PathVariable& given : query_.variables) {
    if (external && given.name == name) {
      require_utf8(given.value);
      value = make_literal(Item::string(given.value, Type::kUntyped), position);
    }
  }
  if (!value) fail("XPDY0002", "$" + name + " has no value: give it one with --var " + name + "=VALUE", position);
  const Slot slot = bind(std::move(name));
  program_.globals.set(slot);
  globals.push_back(make_binding(Op::kLet, slot, apply(std::move(type), std::move(value))));
}

uint32_t Parser::user_function(const std::string& name, size_t arity, uint32_t position) {
  std::vector<UserFunction>& functions = program_.functions;
  const auto found = std::find_if(functions.begin(), functions.end(), [&](const UserFunction& known) {
    return known.name == name && known.arity == arity;
  });
  if (found != functions.end()) return static_cast<uint32_t>(found - functions.begin());
  UserFunction& added = functions.emplace_back();
  added.name = name;
  added.arity = arity;
  added.position = position;
  return static_cast<uint32_t>(functions.size() - 1);
}

void Parser::function_declaration() {
  const uint32_t position = in_.position();
  const std::string name(in_.expect_name("a function's name"));
  const size_t colon = name.find(':');
  const std::string_view uri = colon != std::string::npos ? namespace_of(name.substr(0, colon), position)
                               : function_namespace_      ? *function_namespace_
                                                          : kFunctionNamespace;
  if (uri == kFunctionNamespace || uri == kSchemaNamespace || uri == kMathNamespace) {
    fail("XQST0045", "a declared function needs a prefix of its own, such as local:" + name.substr(colon + 1),
         position);
  }
  const size_t outer_variables = variables_.size();
  const auto first_slot = static_cast<Slot>(program_.variable_names.size());
  std::vector<Slot> parameters;
  ExprPtr body = make(Op::kFlwor, position);
  in_.expect("(");
  while (!in_.take(")")) {
    if (!parameters.empty()) in_.expect(",");
    const std::string parameter = variable_name();
    const Slot passed = parameters.emplace_back(bind(parameter));
    if (ExprPtr type = declared_type(Op::kConvert)) {
      body->args.push_back(
          make_binding(Op::kLet, bind(parameter), apply(std::move(type), make_variable(passed, position))));
    }
  }
  ExprPtr result_type = declared_type(Op::kConvert);
  if (in_.sees({"external"})) unsupported("an external function", "XPST0017");
  body->args.push_back(apply(std::move(result_type), enclosed()));
  variables_.resize(outer_variables);

  UserFunction& function = program_.functions[user_function(name, parameters.size(), position)];
  if (function.body) fail("XQST0034", "the function " + name + " is declared twice", position);
  function.parameters = std::move(parameters);
  function.first_slot = first_slot;
  function.end_slot = static_cast<Slot>(program_.variable_names.size());
  function.body = std::move(body);
}

std::string_view Parser::namespace_of(std::string_view prefix, uint32_t position) const {
  constexpr std::pair<std::string_view, std::string_view> kKnown[] = {
      {"fn", kFunctionNamespace},
      {"xs", kSchemaNamespace},
      {"math", kMathNamespace},
      {"xml", "http://www.w3.org/XML/1998/namespace"},
      {"xsi", "http://www.w3.org/2001/XMLSchema-instance"},
      {"local", "http://www.w3.org/2005/xquery-local-functions"}};
  for (auto declared = namespaces_.rbegin(); declared != namespaces_.rend(); ++declared) {
    if (declared->first == prefix) return declared->second;
  }
  for (const auto& [known, uri] : kKnown) {
    if (known == prefix) return uri;
  }
  fail("XPST0081",
       "the prefix " + quoted(prefix) + " is not declared: leave it out, or start with declare namespace " +
           std::string(prefix) + " = '...';",
       position);
}

std::string Parser::variable_name() {
  in_.expect("$");
  return std::string(in_.expect_name("a variable's name"));
}

Slot Parser::bind(std::string name) {
  const Slot slot = program_.add_variable(name, in_.position());
  variables_.push_back({std::move(name), slot});
  return slot;
}

Slot Parser::variable(const std::string& name, uint32_t position) const {
  for (auto known = variables_.rbegin(); known != variables_.rend(); ++known) {
    if (known->name == name) return known->slot;
  }
  fail("XPST0008", "the variable $" + name + " is not declared", position);
}

void Parser::unsupported(std::string_view what, std::string_view code) {
  fail(code, std::string(what) + " is not supported", in_.position());
}

}  // namespace mopsus::path
