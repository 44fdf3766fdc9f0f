#include <algorithm>

#include "index/path/language/parser.h"
#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

/// Its operands are the name, which is empty for a node without one, and then the pieces of the content.
ExprPtr constructor(Type type, uint32_t position, ExprPtr name = nullptr, ExprPtr content = nullptr) {
  ExprPtr result =
      make(Op::kConstruct, position, name ? std::move(name) : make(Op::kSequence, position), std::move(content));
  result->test.type = type;
  return result;
}

ExprPtr text_literal(std::string_view text, uint32_t position) {
  return make_literal(Item::string(std::string(text)), position);
}

}  // namespace

bool Parser::sees_computed_constructor() {
  const uint32_t start = in_.position();
  const std::string_view word = in_.take_name();
  const bool named =
      word == "element" || word == "attribute" || word == "processing-instruction" || word == "namespace";
  if (named && in_.peek() != '{') in_.take_name();
  const bool found =
      in_.peek() == '{' && (named || word == "text" || word == "comment" || word == "document" || word == "ordered" ||
                            word == "unordered" || word == "map" || word == "array" || word == "validate");
  in_.move_to(start);
  return found;
}

ExprPtr Parser::computed_constructor() {
  const uint32_t position = in_.position();
  for (const std::string_view word : {"map", "array", "validate", "namespace"}) {
    if (in_.sees({word})) unsupported(std::string(word) + " {...}");
  }
  const std::string_view word = in_.take_name();
  if (word == "ordered" || word == "unordered") return enclosed();
  if (word == "text" || word == "comment" || word == "document") {
    const Type type = word == "text" ? Type::kText : word == "comment" ? Type::kComment : Type::kDocument;
    return constructor(type, position, nullptr, enclosed());
  }
  const Type type = word == "element" ? Type::kElement : word == "attribute" ? Type::kAttribute : Type::kInstruction;
  ExprPtr name =
      in_.peek() == '{' ? make(Op::kData, position, enclosed()) : constructed_name(in_.take_name(), type, position);
  return constructor(type, position, std::move(name), enclosed());
}

ExprPtr Parser::constructed_name(std::string_view name, Type type, uint32_t position) const {
  std::string_view uri;
  if (const size_t colon = name.find(':'); colon != std::string_view::npos) {
    uri = namespace_of(name.substr(0, colon), position);
  } else if (type == Type::kElement && element_namespace_) {
    uri = *element_namespace_;
  }
  return make_literal(Item::qname(name, uri), position);
}

ExprPtr Parser::direct_constructor() {
  Nesting nesting(*this);
  nesting.deepen();
  const uint32_t position = in_.raw_position();
  if (in_.raw_take("<!--")) {
    return constructor(Type::kComment, position, nullptr, text_literal(in_.raw_take_until("-->"), position));
  }
  const bool instruction = in_.raw_take("<?");
  if (!instruction) in_.raw_take("<");
  const std::string_view name = in_.raw_take_name();
  if (name.empty()) fail("XPST0003", "expected an expression, found '<'", position);
  if (instruction) {
    in_.raw_take_space();
    return constructor(Type::kInstruction, position, text_literal(name, position),
                       text_literal(in_.raw_take_until("?>"), position));
  }

  // A tag's declarations hold for all its names, so those are resolved once the whole tag is read.
  const size_t outer_namespaces = namespaces_.size();
  const std::optional<std::string> outer_default = element_namespace_;
  ExprPtr element = constructor(Type::kElement, position);
  std::vector<std::string_view> attribute_names;
  while (in_.raw_take_space() && name_length(in_.raw_rest()) > 0) {
    const uint32_t at = in_.raw_position();
    const std::string_view attribute_name = in_.raw_take_name();
    in_.raw_take_space();
    if (!in_.raw_take("=")) in_.unexpected("'='");
    in_.raw_take_space();
    ExprPtr attribute = attribute_value(at);
    if (attribute_name != "xmlns" && !attribute_name.starts_with("xmlns:")) {
      if (std::find(attribute_names.begin(), attribute_names.end(), attribute_name) != attribute_names.end()) {
        fail("XQST0040", "a tag has two attributes named " + quoted(attribute_name), at);
      }
      attribute_names.push_back(attribute_name);
      element->args.push_back(std::move(attribute));
      continue;
    }
    if (attribute->args.size() != 2) fail("XQST0022", "a namespace must be written out", at);
    const std::string prefix(attribute_name.substr(std::min<size_t>(6, attribute_name.size())));
    const std::string uri(attribute->arg(1).literal.text());
    element->namespaces.emplace_back(prefix, uri);
    if (prefix.empty()) {
      element_namespace_ = uri;
    } else {
      namespaces_.emplace_back(prefix, uri);
    }
  }
  element->args[0] = constructed_name(name, Type::kElement, position);
  for (size_t i = 0; i < attribute_names.size(); ++i) {
    Expr& attribute = *element->args[i + 1];
    attribute.args[0] = constructed_name(attribute_names[i], Type::kAttribute, attribute.position);
  }
  if (!in_.raw_take("/>")) {
    if (!in_.raw_take(">")) in_.unexpected("'>' or '/>'");
    element_content(*element, name);
  }
  namespaces_.resize(outer_namespaces);
  element_namespace_ = outer_default;
  return element;
}

ExprPtr Parser::attribute_value(uint32_t position) {
  ExprPtr attribute = constructor(Type::kAttribute, position);
  const std::string_view quote = in_.raw_take("\"") ? "\"" : in_.raw_take("'") ? "'" : "";
  if (quote.empty()) in_.unexpected("a value in quotes");
  std::string text;
  for (;;) {
    const std::string_view rest = in_.raw_rest();
    if (rest.empty()) fail("XPST0003", "an attribute's value has no closing quote", position);
    if (in_.raw_take(quote)) {
      if (!in_.raw_take(quote)) break;
      text += quote;
    } else if (in_.raw_take("{{") || in_.raw_take("}}")) {
      text += rest.front();
    } else if (rest.front() == '{') {
      attribute->args.push_back(text_literal(std::exchange(text, {}), position));
      attribute->args.push_back(enclosed());
    } else if (rest.front() == '}' || rest.front() == '<') {
      in_.unexpected("text, with '}}' for '}' and '&lt;' for '<'");
    } else {
      in_.raw_take_character(text);
      if (is_space(rest.front())) text.back() = ' ';
    }
  }
  attribute->args.push_back(text_literal(text, position));
  return attribute;
}

void Parser::element_content(Expr& element, std::string_view name) {
  std::string text;
  bool only_space = true;
  const auto end_text = [&] {
    if (!text.empty() && (!only_space || preserve_space_)) element.args.push_back(text_literal(text, element.position));
    text.clear();
    only_space = true;
  };
  while (!in_.raw_take("</")) {
    const std::string_view rest = in_.raw_rest();
    if (rest.empty()) fail("XPST0003", "the element " + quoted(name) + " has no end tag", element.position);
    if (in_.raw_take("<![CDATA[")) {
      text += in_.raw_take_until("]]>");
      only_space = false;
    } else if (in_.raw_take("{{") || in_.raw_take("}}")) {
      text += rest.front();
      only_space = false;
    } else if (rest.front() == '<' || rest.front() == '{') {
      end_text();
      element.args.push_back(rest.front() == '<' ? direct_constructor() : enclosed());
    } else if (rest.front() == '}') {
      in_.unexpected("text, with '}}' for '}'");
    } else {
      only_space = only_space && is_space(rest.front());
      in_.raw_take_character(text);
    }
  }
  end_text();
  const uint32_t position = in_.raw_position();
  if (in_.raw_take_name() != name) fail("XQST0118", "expected the end tag of " + quoted(name), position);
  in_.raw_take_space();
  if (!in_.raw_take(">")) in_.unexpected("'>'");
}

}  // namespace mopsus::path
