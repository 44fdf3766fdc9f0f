#include "index/path/stored/segment_access.h"

#include <algorithm>
#include <charconv>

#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

void append_number(std::string& text, uint32_t number) {
  char digits[10];
  text.append(digits, static_cast<size_t>(std::to_chars(digits, std::end(digits), number).ptr - digits));
}

}  // namespace

/// A path's elements and values, side by side.
struct SegmentAccess::Column {
  std::optional<ValueTable> table;
  std::optional<PostingCursor> cursor;
  NodeId target = 0;

  bool move_to(const Segment& segment, PathId path, NodeId node) {
    if (!cursor) cursor.emplace(segment.paths().nodes(path));
    const NodeId found = node < target ? cursor->jump(node) : cursor->seek(node);
    target = node;
    return found == node;
  }
};

SegmentAccess::SegmentAccess(const SegmentView& view, Aliases aliases, std::string_view member,
                             const Deadline& deadline)
    : segment_(*view.segment),
      mask_(*view.mask),
      paths_(PathIndex::of(segment_)),
      aliases_(aliases),
      member_(member),
      deadline_(deadline) {}

SegmentAccess::~SegmentAccess() = default;

const PathSet& SegmentAccess::passing(const NodeTest& test) {
  for (const auto& known : passing_) {
    if (known.first == &test) return *known.second;
  }
  return *passing_.emplace_back(&test, std::make_unique<PathSet>(paths_->passing(test, aliases_))).second;
}

const StoredTree& SegmentAccess::tree(DocumentIndex document) {
  if (!first_tree_) first_document_ = document;
  std::unique_ptr<StoredTree>& tree = document == first_document_ ? first_tree_ : trees_[document];
  if (!tree) {
    charge_.add(sizeof(StoredTree) + 48);
    tree = std::make_unique<StoredTree>(*this, document, segment_.document(document));
  }
  return *tree;
}

const StoredTree& SegmentAccess::tree_of(NodeId node) {
  if (last_tree_ == nullptr || !last_tree_->elements().contains(node)) last_tree_ = &tree(segment_.document_of(node));
  return *last_tree_;
}

Item SegmentAccess::element(NodeId node) { return tree_of(node).element(node); }

std::optional<uint32_t> SegmentAccess::text_words(NodeId node) const {
  if (!paths().has_attributes_within(nodes().path(node))) return nodes().length(node);
  // In mixed content, the words before the next element may be those of an ancestor.
  const NodeId parent = nodes().parent(node);
  if (parent != kEnd && nodes().in_mixed_content(parent)) return std::nullopt;
  return nodes().first_word(nodes().end(node)) - nodes().first_word(node);
}

SegmentAccess::Column& SegmentAccess::column(PathId path) {
  if (columns_.empty()) columns_.resize(paths_->size());
  if (!columns_[path]) {
    charge_.add(sizeof(Column));
    columns_[path] = std::make_unique<Column>();
    columns_[path]->table = segment_.paths().values(path);
  }
  return *columns_[path];
}

const ValueTable* SegmentAccess::table(PathId path) {
  const std::optional<ValueTable>& table = column(path).table;
  return table ? &*table : nullptr;
}

std::optional<std::string_view> SegmentAccess::listed_value(NodeId node, PathId path) {
  Column& values = column(path);
  if (!values.table || !values.move_to(segment_, path, node)) return std::nullopt;
  const uint32_t ordinal = values.table->ordinal_at(values.cursor->index());
  if (ordinal == values.table->size()) return std::nullopt;
  return values.table->value(ordinal);
}

bool SegmentAccess::has_attribute(NodeId node, PathId path) { return column(path).move_to(segment_, path, node); }

Item SegmentAccess::value(NodeId node) {
  const NodeTable::Row row = nodes().row(node);
  if (const auto listed = row.end == node + 1 ? listed_value(node, row.path) : std::nullopt)
    return Item::borrowed(*listed, Type::kUntyped);
  constexpr size_t kUsualWordBytes = 7;
  constexpr size_t kMostWordsForeseen = 32;  // They may all be in attributes.
  std::string text;
  text.reserve(std::min<size_t>(row.length, kMostWordsForeseen) * kUsualWordBytes);
  TextReader& events = reader();
  events.seek(node);
  size_t depth = 0;
  do {
    const Event& event = events.next();
    if (event.kind == Event::Kind::kText) {
      deadline_.tick();
      MemoryBudget::require(2 * (text.size() + event.text.size()));
      text += event.text;
    }
    if (event.kind == Event::Kind::kOpen) ++depth;
    if (event.kind == Event::Kind::kClose || event.kind == Event::Kind::kDocumentEnd) --depth;
  } while (depth > 0);
  return Item::string(std::move(text), Type::kUntyped);
}

TextReader& SegmentAccess::reader() {
  return reader_ ? *reader_ : reader_.emplace(segment_, TextReader::Blocks::kShared);
}

const Location& SegmentAccess::locate(NodeId node) {
  while (!located_.empty() && !located_.back().subtree.contains(node)) located_.pop_back();
  if (located_.capacity() == 0) {
    located_.reserve(8);
    location_.path.reserve(127);
  }
  location_.dewey.resize(located_.empty() ? 0 : located_.back().dewey_size);
  location_.path.resize(located_.empty() ? 0 : located_.back().path_size);
  extend_location(node);
  return location_;
}

void SegmentAccess::extend_location(NodeId node) {
  if (!located_.empty() && located_.back().subtree.begin == node) return;
  const NodeId parent = nodes().parent(node);
  const Path& path = paths()[nodes().path(node)];
  if (parent != kEnd) {
    if (paths()[nodes().path(parent)].depth + 1 != path.depth) segment_.body().fail("an element is at the wrong depth");
    extend_location(parent);
    location_.dewey += '.';
  }
  append_number(location_.dewey, parent == kEnd ? 1 : nodes().place(node));
  location_.path += '/';
  location_.path += path.name.qualified;
  if (parent != kEnd) {
    location_.path += '[';
    append_number(location_.path, nodes().place_by_name(node));
    location_.path += ']';
  }
  located_.push_back({nodes().subtree(node), location_.dewey.size(), location_.path.size()});
}

}  // namespace mopsus::path
