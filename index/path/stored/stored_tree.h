#pragma once

#include <typeinfo>

#include "index/path/stored/segment_access.h"

namespace mopsus::path {

/// A document of a segment on this machine. An element's handle is its id, and steps among elements use the node table
/// alone. Other nodes are read from the stored text, and their handle is their parent's id.
class StoredTree final : public Tree {
 public:
  StoredTree(SegmentAccess& access, DocumentIndex index, const Document& document)
      : Tree({document.uri, access.member()}), access_(access), index_(index), elements_(document.nodes) {}

  /// Null for a node of another kind of tree.
  static const StoredTree* of(const Item& node) {
    const Tree& tree = node.tree();
    return typeid(tree) == typeid(StoredTree) ? static_cast<const StoredTree*>(&tree) : nullptr;
  }

  SegmentAccess& access() const { return access_; }
  NodeRange elements() const { return elements_; }
  Item document() const { return Item::node(Type::kDocument, this, order::kDocument, kEnd); }
  Item element(NodeId node) const {
    return Item::node(Type::kElement, this, order::of_element(node - elements_.begin), node);
  }
  /// The elements below a container.
  NodeRange descendants(const Item& container) const;

  bool walk(const Item& from, Axis axis, const NodeTest& test, Sink sink) const override;
  bool passes(const Item& node, const NodeTest& test) const override;
  Item parent(const Item& node) const override;
  Item root(const Item& /*node*/) const override { return document(); }
  Name name(const Item& node) const override;
  Item value(const Item& node) const override;
  bool attribute_values(const Item& node, const NodeTest& test, Sink sink) const override;
  void texts(const Item& node, FunctionRef<void(std::string_view)> take) const override;
  void replay(const Item& node, TreeSink& sink) const override;
  uint64_t order_after(const Item& node) const override;
  void locate(const Item& node, Location& location) const override;
  Aliases aliases() const override { return access_.aliases(); }

 private:
  class Scan;

  bool attributes(const Item& from, const NodeTest& test, Sink sink) const override;
  bool below(const Item& from, bool deep, const NodeTest& test, Sink sink) const override;
  bool siblings(const Item& from, bool forward, const NodeTest& test, Sink sink) const override;
  /// The elements of `range`; if not `deep`, only the first and its following siblings.
  bool walk_elements(NodeRange range, bool deep, const NodeTest& test, Sink sink) const;

  SegmentAccess& access_;
  DocumentIndex index_;
  NodeRange elements_;
};

}  // namespace mopsus::path
