#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "index/path/value/item.h"
#include "index/segment/tree_sink.h"

namespace mopsus {
struct Alias;
}

namespace mopsus::path {

/// The axes from kParent on run in reverse document order.
enum class Axis : uint8_t {
  kSelf,
  kChild,
  kAttribute,
  kDescendant,
  kDescendantOrSelf,
  kFollowingSibling,
  kFollowing,
  kParent,
  kAncestor,
  kAncestorOrSelf,
  kPrecedingSibling,
  kPreceding,
};

inline constexpr std::string_view kAxisNames[] = {
    "self",      "child",  "attribute", "descendant",       "descendant-or-self", "following-sibling",
    "following", "parent", "ancestor",  "ancestor-or-self", "preceding-sibling",  "preceding"};

inline bool is_reverse(Axis axis) { return axis >= Axis::kParent; }
inline bool is_downward(Axis axis) { return axis <= Axis::kDescendantOrSelf; }

using Aliases = std::span<const Alias>;

struct NodeTest {
  Type type = Type::kNone;  ///< kNone for any.
  bool containers = false;  ///< Only what can have children: stands in for node() in the middle of "//".
  bool any_namespace = true;
  std::string local = {};  ///< Empty for any.
  std::string uri = {};

  bool takes(Type node) const { return containers ? node <= Type::kElement : type == Type::kNone || type == node; }
  /// Whether no text, comment or instruction passes, so that a walk need not read the stored text.
  bool skips_leaves() const { return containers || type == Type::kElement || type == Type::kDocument; }
  bool has_name() const { return !local.empty() || !any_namespace; }
  bool takes(Name name, Aliases aliases) const;
};

/// Every kind of tree numbers its nodes alike, so a node keeps its number when its document goes to another machine.
/// The high half counts elements from the root; the low half tells the nodes that lie between two start tags.
namespace order {
inline constexpr uint64_t kDocument = 0;
inline constexpr uint64_t of_element(uint32_t element) { return uint64_t{element} << 32 | 1U << 30; }
inline constexpr uint64_t of_attribute(uint32_t element, uint32_t index) { return of_element(element) + 1 + index; }
/// Texts, comments and instructions count up from this; before the root, from kDocument.
inline constexpr uint64_t before_content(uint32_t element) { return uint64_t{element} << 32 | 1U << 31; }
inline constexpr uint64_t before_element(uint32_t element) { return uint64_t{element} << 32; }
}  // namespace order

/// Where a tree stands among the others: stored documents by URI and then member, then constructed trees as made.
struct Origin {
  std::string_view uri;
  std::string_view member;
  uint64_t serial = 0;  ///< Zero for a stored document.
};

/// "1.3.2" and "/PLAY/ACT[3]/SCENE[2]". An attribute or a text has its element's Dewey number.
struct Location {
  std::string dewey;
  std::string path;
};

/// One document or constructed fragment. Its methods take its own nodes only.
class Tree : public Counted {
 public:
  const Origin& origin() const { return origin_; }
  bool is_stored() const { return origin_.serial == 0; }

  /// Gives the nodes on an axis that pass a test, in the axis's direction.
  virtual bool walk(const Item& from, Axis axis, const NodeTest& test, Sink sink) const;
  virtual bool passes(const Item& node, const NodeTest& test) const;

  /// Nothing for a root.
  virtual Item parent(const Item& node) const = 0;
  virtual Item root(const Item& node) const;

  /// Lives as long as `node`. Empty for a node without a name.
  virtual Name name(const Item& node) const = 0;
  /// The string value, untyped.
  virtual Item value(const Item& node) const = 0;
  /// The values of an element's attributes, which may be had without making the nodes.
  virtual bool attribute_values(const Item& node, const NodeTest& test, Sink sink) const;
  /// Each text within a container; for any other node, its value.
  virtual void texts(const Item& node, FunctionRef<void(std::string_view)> take) const;
  /// Gives a container's subtree to `sink`.
  virtual void replay(const Item& node, TreeSink& sink) const = 0;

  /// No node of the subtree has this order or a higher one. Nodes after the subtree may have a lower one.
  virtual uint64_t order_after(const Item& node) const = 0;
  /// Of a stored node.
  virtual void locate(const Item& node, Location& location) const = 0;
  virtual Aliases aliases() const { return {}; }

 protected:
  explicit Tree(Origin origin) : origin_(origin) {}

  // These take a container, but for siblings(), which takes a node that has a parent and is no attribute.
  virtual bool attributes(const Item& from, const NodeTest& test, Sink sink) const = 0;
  virtual bool below(const Item& from, bool deep, const NodeTest& test, Sink sink) const = 0;
  virtual bool siblings(const Item& from, bool forward, const NodeTest& test, Sink sink) const = 0;

  Origin origin_;

 private:
  bool following(const Item& from, const NodeTest& test, Sink sink) const;
  bool preceding(const Item& from, const NodeTest& test, Sink sink) const;
};

/// Appends the last step of a location's path, for a node that is neither an element nor a document.
void append_leaf_step(std::string& path, Type type, Name name, uint32_t place);

bool tree_precedes(const Tree& a, const Tree& b);

inline bool precedes(const Item& a, const Item& b) {
  return &a.tree() == &b.tree() ? a.order() < b.order() : tree_precedes(a.tree(), b.tree());
}

/// Puts nodes in document order and drops those that come twice.
void sort_nodes(Sequence& nodes);

/// A node as XML; an attribute as name="value".
std::string serialize(const Item& node);

}  // namespace mopsus::path
