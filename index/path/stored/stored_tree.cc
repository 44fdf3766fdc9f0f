#include "index/path/stored/stored_tree.h"

#include <algorithm>
#include <array>

namespace mopsus::path {
namespace {

/// An attribute, text, comment or instruction carries what was read of it.
struct Leaf final : Counted {
  Leaf(std::string_view content, uint32_t place_among_its_kind) : text(content), place(place_among_its_kind) {
    charge.add(sizeof *this + content.size());
  }

  Name name;
  std::string target;
  std::string text;
  uint32_t place;
  Charge charge;
};

const Leaf& leaf_of(const Item& node) { return *static_cast<const Leaf*>(node.owner().get()); }

}  // namespace

/// Reads the nodes below a container from the stored text. It hands them on in batches, between which it seeks anew,
/// since whoever takes them may use the same reader.
class StoredTree::Scan {
 public:
  Scan(const StoredTree& tree, bool deep, const NodeTest& test)
      : tree_(tree), access_(tree.access_), reader_(access_.reader()), deep_(deep), test_(test) {}

  bool run(const Item& from, Sink sink) {
    if (from.type() == Type::kDocument) {
      reader_.seek_document(tree_.index_);
    } else {
      resume_at(from.handle());
    }
    levels_.push_back({from.handle()});
    for (;;) {
      access_.deadline().tick();
      const Event& event = reader_.next();
      switch (event.kind) {
        case Event::Kind::kOpen:
          if (!open(event.node, sink)) return false;
          break;
        case Event::Kind::kText:
          text(event.text);
          break;
        case Event::Kind::kComment:
          leaf(Type::kComment, event.text);
          break;
        case Event::Kind::kInstruction:
          if (test_.has_name() && event.label != test_.local) {
            skip_leaf(Type::kInstruction);
          } else if (Leaf* added = leaf(Type::kInstruction, event.text)) {
            added->target = event.label;
            added->name = {added->target};
          }
          break;
        case Event::Kind::kClose:
        case Event::Kind::kDocumentEnd:
          in_text_ = false;
          levels_.pop_back();
          if (levels_.empty()) return feed(batch_, sink);
          break;
        default:
          break;
      }
    }
  }

 private:
  static constexpr size_t kBatch = 128;
  /// A child with more descendants than this is stepped over instead of read.
  static constexpr uint32_t kWorthSeeking = 32;

  struct Level {
    NodeId element;
    std::array<uint32_t, 3> leaves = {};
  };

  bool in_reach() const { return deep_ || levels_.size() == 1; }

  void resume_at(NodeId element) {
    reader_.seek(element);
    reader_.next();
    last_order_ = order::before_content(element - tree_.elements_.begin);
  }

  bool open(NodeId element, Sink sink) {
    const NodeTable& nodes = access_.nodes();
    in_text_ = false;
    last_order_ = order::before_content(element - tree_.elements_.begin);
    if (in_reach() && access_.passing(test_).contains(nodes.path(element))) batch_.push_back(tree_.element(element));
    levels_.push_back({element});
    bool moved = batch_.size() >= kBatch;
    if (moved) {
      if (!feed(batch_, sink)) return false;
      batch_.clear();
    }
    if (const NodeId last = nodes.end(element) - 1; !deep_ && last - element > kWorthSeeking) {
      for (NodeId inner = last; inner > element && inner != kEnd; inner = nodes.parent(inner))
        levels_.push_back({inner});
      element = last;
      moved = true;
    }
    if (moved) resume_at(element);
    return true;
  }

  void text(std::string_view piece) {
    if (!in_text_) {
      text_ = leaf(Type::kText, piece);
    } else if (text_ != nullptr) {
      text_->charge.add(piece.size());
      text_->text += piece;
    }
    in_text_ = true;
  }

  uint32_t skip_leaf(Type type) {
    in_text_ = false;
    ++last_order_;
    return ++levels_.back().leaves[static_cast<size_t>(type) - static_cast<size_t>(Type::kText)];
  }

  Leaf* leaf(Type type, std::string_view content) {
    const uint32_t place = skip_leaf(type);
    if (!in_reach() || !test_.takes(type)) return nullptr;
    auto* added = new Leaf(content, place);
    batch_.push_back(Item::node(type, &tree_, last_order_, levels_.back().element, Owner(added)));
    return added;
  }

  const StoredTree& tree_;
  SegmentAccess& access_;
  TextReader& reader_;
  bool deep_;
  const NodeTest& test_;
  std::vector<Level> levels_;
  Sequence batch_;
  uint64_t last_order_ = order::kDocument;
  bool in_text_ = false;
  Leaf* text_ = nullptr;
};

NodeRange StoredTree::descendants(const Item& container) const {
  if (container.type() == Type::kDocument) return elements_;
  return {container.handle() + 1, access_.nodes().end(container.handle())};
}

bool StoredTree::walk_elements(NodeRange range, bool deep, const NodeTest& test, Sink sink) const {
  const NodeTable& nodes = access_.nodes();
  const PathSet& paths = access_.passing(test);
  if (paths.empty()) return true;
  access_.deadline().tick();
  for (NodeId node = range.begin; node < range.end; node = deep ? node + 1 : nodes.end(node)) {
    if ((node & 63) == 0) access_.deadline().tick();
    if (paths.contains(nodes.path(node)) && !sink(element(node))) return false;
  }
  return true;
}

bool StoredTree::walk(const Item& from, Axis axis, const NodeTest& test, Sink sink) const {
  if (from.type() != Type::kElement || !test.skips_leaves()) return Tree::walk(from, axis, test, sink);
  const NodeTable& nodes = access_.nodes();
  const NodeId start = from.handle();
  if (axis == Axis::kChild) return walk_elements({start + 1, nodes.end(start)}, false, test, sink);
  if (axis == Axis::kFollowing) return walk_elements({nodes.end(start), elements_.end}, true, test, sink);
  if (axis != Axis::kPreceding) return Tree::walk(from, axis, test, sink);
  const PathSet& paths = access_.passing(test);
  for (NodeId node = start; node-- > elements_.begin;) {
    access_.deadline().tick();
    if (paths.contains(nodes.path(node)) && nodes.end(node) <= start && !sink(element(node))) return false;
  }
  return true;
}

bool StoredTree::passes(const Item& node, const NodeTest& test) const {
  if (node.type() != Type::kElement || !test.has_name()) return Tree::passes(node, test);
  return test.takes(Type::kElement) && access_.passing(test).contains(access_.nodes().path(node.handle()));
}

Item StoredTree::parent(const Item& node) const {
  if (node.type() == Type::kDocument) return {};
  const NodeId above = node.type() == Type::kElement ? access_.nodes().parent(node.handle()) : node.handle();
  return above == kEnd ? document() : element(above);
}

Name StoredTree::name(const Item& node) const {
  if (node.type() == Type::kElement) return access_.paths()[access_.nodes().path(node.handle())].name;
  return node.type() == Type::kDocument ? Name{} : leaf_of(node).name;
}

Item StoredTree::value(const Item& node) const {
  if (!node.is_container()) return Item::borrowed(leaf_of(node).text, Type::kUntyped, node.owner());
  return access_.value(node.type() == Type::kElement ? node.handle() : elements_.begin);
}

bool StoredTree::attributes(const Item& from, const NodeTest& test, Sink sink) const {
  const NodeId owner = from.handle();
  const PathIndex& paths = access_.paths();
  if (!paths.has_attributes(access_.nodes().path(owner))) return true;
  const PathSet* wanted = test.has_name() ? &access_.passing(test) : nullptr;
  TextReader& reader = access_.reader();
  reader.seek(owner);
  reader.next();
  Sequence found;
  for (uint32_t index = 0;; ++index) {
    const Event& event = reader.next();
    if (event.kind != Event::Kind::kAttribute) break;
    if (event.path >= paths.size()) access_.segment().body().fail("an attribute has an unknown path");
    if (wanted != nullptr && !wanted->contains(event.path)) continue;
    auto* leaf = new Leaf(event.text, 0);
    leaf->name = paths[event.path].name;
    const uint64_t place = order::of_attribute(owner - elements_.begin, index);
    found.push_back(Item::node(Type::kAttribute, this, place, owner, Owner(leaf)));
  }
  return feed(found, sink);
}

bool StoredTree::attribute_values(const Item& node, const NodeTest& test, Sink sink) const {
  if (node.type() != Type::kElement || test.type != Type::kAttribute) return Tree::attribute_values(node, test, sink);
  const PathSet& wanted = access_.passing(test);
  PathId only = kNoPath;
  for (const PathId path : access_.paths().below(access_.nodes().path(node.handle()))) {
    if (!wanted.contains(path) || !access_.has_attribute(node.handle(), path)) continue;
    // Only the stored text knows the order of several attributes.
    if (only != kNoPath) return Tree::attribute_values(node, test, sink);
    only = path;
  }
  if (only == kNoPath) return true;
  const std::optional<std::string_view> listed = access_.listed_value(node.handle(), only);
  return listed ? sink(Item::borrowed(*listed, Type::kUntyped)) : Tree::attribute_values(node, test, sink);
}

void StoredTree::texts(const Item& node, FunctionRef<void(std::string_view)> take) const {
  if (!node.is_container()) return take(leaf_of(node).text);
  const NodeId top = node.type() == Type::kElement ? node.handle() : elements_.begin;
  if (access_.is_plain(top)) {
    if (const auto listed = access_.listed_value(top, access_.nodes().path(top))) return take(*listed);
  }
  // The events of a long text are parted between words, so they may be given one by one.
  TextReader& reader = access_.reader();
  reader.seek(top);
  size_t depth = 0;
  do {
    access_.deadline().tick();
    const Event& event = reader.next();
    if (event.kind == Event::Kind::kText) take(event.text);
    if (event.kind == Event::Kind::kOpen) ++depth;
    if (event.kind == Event::Kind::kClose || event.kind == Event::Kind::kDocumentEnd) --depth;
  } while (depth > 0);
}

bool StoredTree::below(const Item& from, bool deep, const NodeTest& test, Sink sink) const {
  if (test.skips_leaves()) return walk_elements(descendants(from), deep, test, sink);
  if (from.type() == Type::kElement && access_.is_plain(from.handle())) {
    if (!test.takes(Type::kText)) return true;
    if (const auto listed = access_.listed_value(from.handle(), access_.nodes().path(from.handle()))) {
      const uint64_t place = order::before_content(from.handle() - elements_.begin) + 1;
      return listed->empty() || sink(Item::node(Type::kText, this, place, from.handle(), Owner(new Leaf(*listed, 1))));
    }
  }
  return Scan(*this, deep, test).run(from, sink);
}

bool StoredTree::siblings(const Item& from, bool forward, const NodeTest& test, Sink sink) const {
  const NodeTable& nodes = access_.nodes();
  const Item above = parent(from);
  if (from.type() == Type::kElement && test.skips_leaves()) {
    if (above.type() == Type::kDocument) return true;
    if (forward) return walk_elements({nodes.end(from.handle()), nodes.end(above.handle())}, false, test, sink);
    const PathSet& paths = access_.passing(test);
    for (NodeId node = from.handle(); --node > above.handle();) {
      access_.deadline().tick();
      for (NodeId up = nodes.parent(node); up > above.handle() && up != kEnd; up = nodes.parent(node)) node = up;
      if (paths.contains(nodes.path(node)) && !sink(element(node))) return false;
    }
    return true;
  }
  SegmentAccess::Children& known = access_.last_children();
  if (!known.parent || !known.parent.is_same_node(above)) {
    static const NodeTest kAny;
    known = {above, std::make_shared<Sequence>(collect([&](Sink take) { return below(above, false, kAny, take); }))};
  }
  const std::shared_ptr<const Sequence> children = known.nodes;
  const auto size = static_cast<ptrdiff_t>(children->size());
  const ptrdiff_t step = forward ? 1 : -1;
  ptrdiff_t at = std::lower_bound(children->begin(), children->end(), from, precedes) - children->begin();
  for (at += step; at >= 0 && at < size; at += step) {
    access_.deadline().tick();
    const Item& sibling = (*children)[static_cast<size_t>(at)];
    if (passes(sibling, test) && !sink(sibling)) return false;
  }
  return true;
}

void StoredTree::replay(const Item& node, TreeSink& sink) const {
  if (node.type() == Type::kDocument) {
    access_.reader().replay_document(index_, sink);
  } else {
    access_.reader().replay(node.handle(), sink);
  }
}

uint64_t StoredTree::order_after(const Item& node) const {
  if (node.type() == Type::kDocument) return UINT64_MAX;
  if (node.type() != Type::kElement) return node.order() + 1;
  return order::before_element(access_.nodes().end(node.handle()) - elements_.begin);
}

void StoredTree::locate(const Item& node, Location& location) const {
  if (node.handle() == kEnd) {
    location = {"1", node.type() == Type::kDocument ? "/" : ""};
  } else {
    location = access_.locate(node.handle());
  }
  if (!node.is_container()) append_leaf_step(location.path, node.type(), leaf_of(node).name, leaf_of(node).place);
}

}  // namespace mopsus::path
