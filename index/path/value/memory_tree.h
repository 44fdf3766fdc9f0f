#pragma once

#include <string>
#include <string_view>

#include "index/path/value/tree.h"

namespace mopsus::path {

/// A tree held in memory: what a constructor made, or a document that came from another machine.
class MemoryTree : public Tree {
 public:
  class Builder;

  /// An empty constructed tree, which comes after all trees made before it.
  MemoryTree();

  Item parent(const Item& node) const override;
  Name name(const Item& node) const override { return name_of(entries_[index_of(node)]); }
  Item value(const Item& node) const override;
  void replay(const Item& node, TreeSink& sink) const override;
  uint64_t order_after(const Item& node) const override;
  void locate(const Item& node, Location& location) const override;

  Item top() const { return item(0); }
  /// Nothing if no node has this order.
  Item find(uint64_t order) const;

 protected:
  /// The index in the tree of one of its nodes.
  virtual uint32_t index_of(const Item& node) const { return node.handle(); }

  bool attributes(const Item& from, const NodeTest& test, Sink sink) const override;
  bool below(const Item& from, bool deep, const NodeTest& test, Sink sink) const override;
  bool siblings(const Item& from, bool forward, const NodeTest& test, Sink sink) const override;

 private:
  struct Span {
    uint32_t offset = 0;
    uint32_t size = 0;
  };

  /// An element's attributes follow it, then its namespace declarations, whose type is kNone, then its children.
  struct Entry {
    uint64_t order;
    Span qualified, uri, text;
    uint32_t parent;
    uint32_t end;
    Type type;

    bool is_child() const { return type != Type::kAttribute && type != Type::kNone; }
  };

  struct Places {
    uint32_t among_elements = 0;
    uint32_t among_its_kind = 0;
  };

  std::string_view text_of(Span span) const { return {strings_.data() + span.offset, span.size}; }
  Name name_of(const Entry& entry) const { return {text_of(entry.qualified), text_of(entry.uri)}; }
  Item item(uint32_t index) const;
  bool offer(uint32_t index, const NodeTest& test, Sink sink) const;
  const Places& places(uint32_t index) const;

  Vector<Entry> entries_;
  Vector<char> strings_;
  mutable Vector<Places> places_;
};

/// Fills an empty tree. Adjacent texts become one, and empty ones none.
class MemoryTree::Builder final : public TreeSink {
 public:
  explicit Builder(MemoryTree& tree) : tree_(tree) {}

  /// Starts a document node, which close() ends.
  void open_document();
  void open(Name name, std::span<const Attribute> attributes) override;
  void close() override;
  void text(std::string_view text) override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void comment(std::string_view text) override { leaf(Type::kComment, {}, text); }
  void instruction(std::string_view target, std::string_view data) override {
    leaf(Type::kInstruction, {target}, data);
  }

  /// Any node but a container. An attribute must come before its element's children: XQTY0024.
  void leaf(Type type, Name name, std::string_view text);
  /// Adds a copy of a node; of a document, its children.
  void copy(const Item& node);

 private:
  Span keep(std::string_view text);
  void add(Type type, uint64_t order, Name name, std::string_view text);
  void add_attribute(Name name, std::string_view text);

  MemoryTree& tree_;
  uint32_t current_ = UINT32_MAX;
  uint32_t elements_ = 0;
  uint64_t last_order_ = order::kDocument;
  bool in_start_tag_ = false;
};

}  // namespace mopsus::path
