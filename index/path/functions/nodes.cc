#include <algorithm>
#include <set>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"
#include "index/path/value/unicode.h"

namespace mopsus::path {
namespace {

/// A copy, since a name lives only as long as its node.
template <typename Part>
Item name_part(Call& call, const Part& part) {
  const Item node = call.node(0);
  return Item::string(std::string(node ? part(node.tree().name(node)) : ""));
}

Item node_name(Call& call) {
  const Item node = call.node(0);
  const Name name = node ? node.tree().name(node) : Name{};
  return name.qualified.empty() ? Item() : Item::qname(name.qualified, name.uri);
}

Item make_qname(Call& call) {
  const Item uri = call.string(0);
  const Item name = call.string(1);
  if (!is_qualified_name(name.text()) || (uri.text().empty() && name.text().find(':') != std::string_view::npos)) {
    fail("FOCA0002", quoted(name.text()) + " is not a name in that namespace");
  }
  return Item::qname(name.text(), uri.text());
}

template <bool kLocal>
Item qname_part(Call& call) {
  const Item name = call.one(0);
  if (!name) return {};
  if (name.type() != Type::kQName) fail("XPTY0004", "expected a QName");
  return name.part(kLocal ? qname_parts(name).local() : qname_parts(name).uri);
}

Item root(Call& call) {
  const Item node = call.node(0);
  return node ? node.tree().root(node) : node;
}

Item base_uri(Call& call) {
  const Item node = call.node(0);
  return node && node.tree().is_stored() ? Item::borrowed(node.tree().origin().uri) : Item();
}

Item document_uri(Call& call) { return call.node(0).type() == Type::kDocument ? base_uri(call) : Item(); }

Item has_children(Call& call) {
  static const NodeTest kAny;
  const Item node = call.node(0);
  return Item::boolean(node &&
                       !node.tree().walk(node, Axis::kChild, kAny, [](const Item& /*child*/) { return false; }));
}

Item path_of(Call& call) {
  Item node = call.node(0);
  if (!node) return {};
  const Tree& tree = node.tree();
  std::string path;
  for (Item parent; (parent = tree.parent(node)); node = parent) {
    const Name name = tree.name(node);
    const std::string local(name.local());
    const std::string expanded = "Q{" + std::string(name.uri) + "}" + local;
    int64_t place = 1;
    static const NodeTest kElements{.type = Type::kElement};
    static const NodeTest kAny;
    tree.walk(node, Axis::kPrecedingSibling, node.type() == Type::kElement ? kElements : kAny,
              [&](const Item& sibling) {
                const Name other = tree.name(sibling);
                place += sibling.type() == node.type() && other.local() == local && other.uri == name.uri ? 1 : 0;
                return true;
              });
    const std::string step =
        node.type() == Type::kElement ? expanded : std::string(type_name(node.type())) + "(" + local + ")";
    path.insert(0, node.type() == Type::kAttribute ? "/@" + (name.uri.empty() ? local : expanded)
                                                   : "/" + step + "[" + std::to_string(place) + "]");
  }
  if (node.type() != Type::kDocument) path.insert(0, "Q{http://www.w3.org/2005/xpath-functions}root()");
  return Item::string(path.empty() ? "/" : path);
}

Item lang(Call& call) {
  static const NodeTest kLang{Type::kAttribute, false, false, "lang", "http://www.w3.org/XML/1998/namespace"};
  const std::string wanted = lower_case(call.leading_string(0).text());
  for (Item node = call.node(1); node; node = node.tree().parent(node)) {
    Item value;
    node.tree().attribute_values(node, kLang, [&](const Item& found) { return !(value = found); });
    if (!value) continue;
    const std::string language = lower_case(value.text());
    return Item::boolean(language == wanted || language.starts_with(wanted + '-'));
  }
  return Item::boolean(false);
}

/// The index keeps no DTD, so the attributes named `id` are the identifiers.
bool id(Call& call, Sink sink) {
  static const NodeTest kElements{.type = Type::kElement};
  static const NodeTest kId{.type = Type::kAttribute, .local = "id"};
  std::set<std::string, std::less<>> wanted;
  for (const Item& value : call.all(0)) {
    const std::string names = normalize_space(to_string(value).text()) + ' ';
    for (size_t at = 0, space = 0; (space = names.find(' ', at)) != std::string::npos; at = space + 1) {
      if (space > at) wanted.insert(names.substr(at, space - at));
    }
  }
  const Item node = call.node(1);
  if (!node) fail("XPTY0004", "id needs a node of the document to search");
  const Tree& tree = node.tree();
  return tree.walk(tree.root(node), Axis::kDescendant, kElements, [&](const Item& element) {
    const auto is_other = [&](const Item& value) { return wanted.erase(std::string(value.text())) == 0; };
    return tree.attribute_values(element, kId, is_other) || sink(element);
  });
}

Item serialize_items(Call& call) {
  std::string text;
  bool after_value = false;
  call.each(0, [&](const Item& item) {
    if (after_value && !item.is_node()) text += ' ';
    text += item.is_node() ? serialize(item) : std::string(to_string(item).text());
    after_value = !item.is_node();
    MemoryBudget::require(2 * text.size());
    return true;
  });
  return Item::string(std::move(text));
}

/// Takes a name and the URIs that it stands for, and gives the name once it is known to be good.
template <bool kOne>
Item checked_name(Call& call) {
  if (!call.one(0)) return {};
  Item name = call.string(0);
  Item first;
  call.each(1, [&](const Item& uri) {
    if (first && first.text() != uri.text()) {
      fail("FODC0002", quoted(name.text()) + " could be " + std::string(first.text()) + " or " +
                           std::string(uri.text()) + "; give more of its path");
    }
    first = uri;
    return kOne;
  });
  if (!first)
    fail("FODC0002",
         "no indexed document is named " + quoted(name.text()) + (kOne ? "" : ", or lies in such a folder"));
  return name;
}

constexpr Function kFunctions[] = {
    {"name", 0, 1, "i", Yield::kString,
     [](Call& call) { return name_part(call, [](Name name) { return name.qualified; }); }, nullptr, true},
    {"local-name", 0, 1, "i", Yield::kString,
     [](Call& call) { return name_part(call, [](Name name) { return name.local(); }); }, nullptr, true},
    {"namespace-uri", 0, 1, "i", Yield::kString,
     [](Call& call) { return name_part(call, [](Name name) { return name.uri; }); }, nullptr, true},
    {"node-name", 0, 1, "i", Yield::kAtomic, node_name, nullptr, true},
    {"QName", 2, 2, "s", Yield::kAtomic, make_qname},
    {"local-name-from-QName", 1, 1, "a", Yield::kString, qname_part<true>},
    {"namespace-uri-from-QName", 1, 1, "a", Yield::kString, qname_part<false>},
    {"root", 0, 1, "i", Yield::kNodes, root, nullptr, true},
    {"path", 0, 1, "i", Yield::kString, path_of, nullptr, true},
    {"base-uri", 0, 1, "i", Yield::kString, base_uri, nullptr, true},
    {"document-uri", 0, 1, "i", Yield::kString, document_uri, nullptr, true},
    {"has-children", 0, 1, "i", Yield::kBoolean, has_children, nullptr, true},
    {"lang", 1, 2, "si", Yield::kBoolean, lang, nullptr, true},
    {"id", 1, 2, "ai", Yield::kNodes, nullptr, id, true},
    {"serialize", 1, 1, "i", Yield::kString, serialize_items},
    {"#document-name", 2, 2, "a", Yield::kString, checked_name<true>},
    {"#collection-name", 2, 2, "a", Yield::kString, checked_name<false>},
};

}  // namespace

std::span<const Function> node_functions() { return kFunctions; }

}  // namespace mopsus::path
