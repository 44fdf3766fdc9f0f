#include "index/path/evaluate/constructors.h"

#include "index/path/value/memory_tree.h"

namespace mopsus::path {
namespace {

Item name_of(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  if (expr.test.type != Type::kElement && expr.test.type != Type::kAttribute && expr.test.type != Type::kInstruction) {
    return Item::borrowed(" ", Type::kQName);
  }
  Item name = evaluator.one(expr.arg(0), focus);
  if (name.type() == Type::kQName) return name;
  if (!name.is_text()) fail("XPTY0004", "a node's name must be a string or a QName");
  const std::string_view text = trimmed(name.text());
  if (text.empty() || name_length(text) != text.size()) {
    fail("XQDY0074", quoted(text) + " is not a name without a prefix; QName() makes one with a namespace");
  }
  return Item::qname(text, "");
}

/// Within each piece of the content, values are parted by spaces.
std::optional<std::string> joined_content(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  std::optional<std::string> text;
  for (const ExprPtr& piece : expr.args_from(1)) {
    bool first = true;
    evaluator.each(*piece, focus, [&](const Item& value) {
      if (!text) text.emplace();
      if (!std::exchange(first, false)) *text += ' ';
      *text += to_string(value).text();
      MemoryBudget::require(text->size());
      return true;
    });
  }
  return text;
}

bool build(Evaluator& evaluator, const Expr& expr, const Focus& focus, MemoryTree::Builder& builder, bool is_top);

void add_content(Evaluator& evaluator, const Expr& piece, const Focus& focus, MemoryTree::Builder& builder) {
  // A constructor within a constructor writes in place, with no tree of its own to copy.
  if (piece.op == Op::kConstruct && piece.test.type != Type::kDocument) {
    build(evaluator, piece, focus, builder, false);
    return;
  }
  bool after_value = false;
  evaluator.each(piece, focus, [&](const Item& item) {
    evaluator.deadline().tick();
    if (item.is_node()) {
      builder.copy(item);
    } else {
      if (after_value) builder.text(" ");
      builder.text(to_string(item).text());
    }
    after_value = !item.is_node();
    return true;
  });
}

bool build(Evaluator& evaluator, const Expr& expr, const Focus& focus, MemoryTree::Builder& builder, bool is_top) {
  const Type type = expr.test.type;
  const Item name = name_of(evaluator, expr, focus);
  if (type == Type::kElement || type == Type::kDocument) {
    type == Type::kElement ? builder.open(qname_parts(name), {}) : builder.open_document();
    for (const auto& [prefix, uri] : expr.namespaces) builder.declare_namespace(prefix, uri);
    for (const ExprPtr& piece : expr.args_from(1)) add_content(evaluator, *piece, focus, builder);
    builder.close();
    return true;
  }
  const std::optional<std::string> content = joined_content(evaluator, expr, focus);
  const std::string_view text = content ? std::string_view(*content) : "";
  if (type == Type::kComment && (text.find("--") != std::string_view::npos || text.ends_with('-'))) {
    fail("XQDY0072", "a comment cannot hold '--' or end in '-'");
  }
  if (type == Type::kInstruction && text.find("?>") != std::string_view::npos) {
    fail("XQDY0026", "a processing instruction cannot hold '?>'");
  }
  if (type == Type::kText && !content) return false;
  type == Type::kText && !is_top ? builder.text(text) : builder.leaf(type, qname_parts(name), text);
  return true;
}

}  // namespace

Item construct(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  auto* tree = new MemoryTree;
  const Owner owner(tree);
  MemoryTree::Builder builder(*tree);
  return build(evaluator, expr, focus, builder, true) ? tree->top() : Item();
}

}  // namespace mopsus::path
