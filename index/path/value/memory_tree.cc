#include "index/path/value/memory_tree.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <vector>

#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

constexpr uint32_t kNoParent = UINT32_MAX;

uint64_t next_serial() {
  static std::atomic<uint64_t> last;
  return last.fetch_add(1, std::memory_order_relaxed) + 1;
}

}  // namespace

MemoryTree::MemoryTree() : Tree({.serial = next_serial()}) {}

Item MemoryTree::item(uint32_t index) const {
  return Item::node(entries_[index].type, this, entries_[index].order, index, Owner(this));
}

Item MemoryTree::find(uint64_t order) const {
  const auto found = std::lower_bound(entries_.begin(), entries_.end(), order,
                                      [](const Entry& entry, uint64_t wanted) { return entry.order < wanted; });
  if (found == entries_.end() || found->order != order) return {};
  return item(static_cast<uint32_t>(found - entries_.begin()));
}

Item MemoryTree::parent(const Item& node) const {
  const uint32_t index = index_of(node);
  return entries_[index].parent == kNoParent ? Item() : item(entries_[index].parent);
}

Item MemoryTree::value(const Item& node) const {
  const uint32_t index = index_of(node);
  if (!node.is_container()) return Item::borrowed(text_of(entries_[index].text), Type::kUntyped, Owner(this));
  std::string text;
  for (uint32_t at = index; at < entries_[index].end; ++at) {
    if (entries_[at].type == Type::kText) text += text_of(entries_[at].text);
  }
  return Item::string(std::move(text), Type::kUntyped);
}

void MemoryTree::replay(const Item& node, TreeSink& sink) const {
  const uint32_t first = index_of(node);
  std::vector<uint32_t> ends;
  std::vector<Attribute> attributes;
  for (uint32_t at = first; at < entries_[first].end;) {
    const Entry& entry = entries_[at++];
    if (entry.type == Type::kElement) {
      attributes.clear();
      for (uint32_t next = at; next < entry.end && !entries_[next].is_child(); ++next) {
        if (entries_[next].type == Type::kAttribute) {
          attributes.push_back({name_of(entries_[next]), text_of(entries_[next].text)});
        }
      }
      sink.open(name_of(entry), attributes);
      ends.push_back(entry.end);
    } else if (entry.type == Type::kNone) {
      sink.declare_namespace(text_of(entry.qualified), text_of(entry.text));
    } else if (entry.type == Type::kText) {
      sink.text(text_of(entry.text));
    } else if (entry.type == Type::kComment) {
      sink.comment(text_of(entry.text));
    } else if (entry.type == Type::kInstruction) {
      sink.instruction(text_of(entry.qualified), text_of(entry.text));
    }
    for (; !ends.empty() && ends.back() == at; ends.pop_back()) sink.close();
  }
}

uint64_t MemoryTree::order_after(const Item& node) const {
  const uint32_t index = index_of(node);
  return entries_[entries_[index].end - 1].order + 1;
}

const MemoryTree::Places& MemoryTree::places(uint32_t index) const {
  if (places_.empty()) places_.resize(entries_.size());
  if (places_[index].among_its_kind == 0) {
    const uint32_t parent = entries_[index].parent;
    std::map<std::pair<Type, std::string_view>, uint32_t> seen;
    uint32_t elements = 0;
    for (uint32_t at = parent + 1; at < entries_[parent].end; at = entries_[at].end) {
      const bool is_element = entries_[at].type == Type::kElement;
      elements += is_element ? 1 : 0;
      places_[at] = {elements, ++seen[{entries_[at].type, is_element ? text_of(entries_[at].qualified) : ""}]};
    }
  }
  return places_[index];
}

void MemoryTree::locate(const Item& node, Location& location) const {
  std::vector<uint32_t> line;
  for (uint32_t at = index_of(node); at != 0; at = entries_[at].parent) line.push_back(at);
  location = {"1", line.empty() ? "/" : ""};
  for (; !line.empty(); line.pop_back()) {
    const Entry& entry = entries_[line.back()];
    const Places& place = places(line.back());
    if (entry.type != Type::kElement) {
      append_leaf_step(location.path, entry.type, name_of(entry), place.among_its_kind);
      continue;
    }
    location.path.append("/").append(text_of(entry.qualified));
    if (entry.parent == 0) continue;
    location.dewey += "." + std::to_string(place.among_elements);
    location.path += "[" + std::to_string(place.among_its_kind) + "]";
  }
}

bool MemoryTree::offer(uint32_t index, const NodeTest& test, Sink sink) const {
  const Entry& entry = entries_[index];
  return !test.takes(entry.type) || (test.has_name() && !test.takes(name_of(entry), aliases())) || sink(item(index));
}

bool MemoryTree::attributes(const Item& from, const NodeTest& test, Sink sink) const {
  const uint32_t element = index_of(from);
  for (uint32_t at = element + 1; at < entries_[element].end && !entries_[at].is_child(); ++at) {
    if (entries_[at].type == Type::kAttribute && !offer(at, test, sink)) return false;
  }
  return true;
}

bool MemoryTree::below(const Item& from, bool deep, const NodeTest& test, Sink sink) const {
  const uint32_t container = index_of(from);
  for (uint32_t at = container + 1; at < entries_[container].end; at = deep ? at + 1 : entries_[at].end) {
    if (entries_[at].is_child() && !offer(at, test, sink)) return false;
  }
  return true;
}

bool MemoryTree::siblings(const Item& from, bool forward, const NodeTest& test, Sink sink) const {
  uint32_t at = index_of(from);
  const uint32_t parent = entries_[at].parent;
  if (forward) {
    for (at = entries_[at].end; at < entries_[parent].end; at = entries_[at].end) {
      if (!offer(at, test, sink)) return false;
    }
    return true;
  }
  while (--at != parent) {
    while (entries_[at].parent != parent) at = entries_[at].parent;
    if (entries_[at].is_child() && !offer(at, test, sink)) return false;
  }
  return true;
}

MemoryTree::Span MemoryTree::Builder::keep(std::string_view text) {
  const Span span{static_cast<uint32_t>(tree_.strings_.size()), static_cast<uint32_t>(text.size())};
  tree_.strings_.insert(tree_.strings_.end(), text.begin(), text.end());
  return span;
}

void MemoryTree::Builder::add(Type type, uint64_t order, Name name, std::string_view text) {
  const auto index = static_cast<uint32_t>(tree_.entries_.size());
  tree_.entries_.push_back({order, keep(name.qualified), keep(name.uri), keep(text), current_, index + 1, type});
  last_order_ = order;
}

void MemoryTree::Builder::open_document() {
  add(Type::kDocument, order::kDocument, {}, {});
  current_ = 0;
}

void MemoryTree::Builder::open(Name name, std::span<const Attribute> attributes) {
  add(Type::kElement, order::of_element(elements_++), name, {});
  current_ = static_cast<uint32_t>(tree_.entries_.size()) - 1;
  in_start_tag_ = true;
  for (const Attribute& attribute : attributes) add(Type::kAttribute, last_order_ + 1, attribute.name, attribute.value);
}

void MemoryTree::Builder::close() {
  Entry& entry = tree_.entries_[current_];
  entry.end = static_cast<uint32_t>(tree_.entries_.size());
  current_ = entry.parent;
  in_start_tag_ = false;
}

void MemoryTree::Builder::declare_namespace(std::string_view prefix, std::string_view uri) {
  if (in_start_tag_) add(Type::kNone, last_order_, {prefix}, uri);
}

void MemoryTree::Builder::text(std::string_view text) {
  if (text.empty()) return;
  Vector<Entry>& entries = tree_.entries_;
  if (!entries.empty() && entries.back().type == Type::kText && entries.back().parent == current_) {
    entries.back().text.size += keep(text).size;
  } else {
    leaf(Type::kText, {}, text);
  }
}

void MemoryTree::Builder::add_attribute(Name name, std::string_view text) {
  if (current_ != kNoParent) {
    if (tree_.entries_[current_].type == Type::kDocument) fail("XPTY0004", "a document node cannot have attributes");
    if (!in_start_tag_) fail("XQTY0024", "the attribute " + quoted(name.qualified) + " comes after other content");
    for (size_t at = current_ + 1; at < tree_.entries_.size(); ++at) {
      const Name other = tree_.name_of(tree_.entries_[at]);
      if (tree_.entries_[at].type == Type::kAttribute && other.local() == name.local() && other.uri == name.uri) {
        fail("XQDY0025", "an element has two attributes named " + quoted(name.qualified));
      }
    }
  }
  add(Type::kAttribute, last_order_ + 1, name, text);
}

void MemoryTree::Builder::leaf(Type type, Name name, std::string_view text) {
  if (type == Type::kAttribute) return add_attribute(name, text);
  const uint64_t before = elements_ == 0 ? order::kDocument : order::before_content(elements_ - 1);
  add(type, std::max(before, last_order_) + 1, name, text);
  in_start_tag_ = false;
}

void MemoryTree::Builder::copy(const Item& node) {
  const Tree& tree = node.tree();
  if (node.is_container()) {
    tree.replay(node, *this);
  } else if (node.type() == Type::kText) {
    text(tree.value(node).text());
  } else {
    leaf(node.type(), tree.name(node), tree.value(node).text());
  }
}

}  // namespace mopsus::path
