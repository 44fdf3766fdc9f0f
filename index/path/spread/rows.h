#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "index/path/value/memory_tree.h"

// The bytes of items between members. docs/path-engine.md describes them.

namespace mopsus::path {

class RemoteDocument;

/// What goes along with a stored element, so that the asker seldom needs its document.
struct Detail {
  bool subtree = false;     ///< Or else just its value.
  bool even_large = false;  ///< Or else nothing, if it is large.
};

/// Writes one page.
class RowWriter {
 public:
  explicit RowWriter(Detail detail);

  size_t size() const { return bytes_.size(); }
  std::string take() { return std::move(bytes_); }

  /// Starts a row that comes from this document.
  void begin_row(std::string_view uri);
  void column(std::span<const Item> items);
  /// A whole document, with the aliases that hold for it.
  void document(const Item& node);

 private:
  class Events;

  void number(uint64_t value);
  void text(std::string_view value);
  void uri(std::string_view value);
  void item(const Item& item);
  void stored_node(const Item& node);
  void subtree(const Item& node);

  Detail detail_;
  std::string bytes_;
  std::string last_uri_;
  Location location_;
  /// The constructed trees that were written, kept so that no other takes their address.
  std::unordered_map<const Tree*, uint64_t> tree_numbers_;
  Sequence trees_;
};

/// Reads one page, which may come from anyone. Throws BadInput and UnknownVersion.
class RowReader {
 public:
  /// Gives the one tree for a document of the member that wrote the page.
  using Documents = FunctionRef<const RemoteDocument&(std::string_view uri)>;

  explicit RowReader(std::string bytes);

  bool done() const { return rest_.empty(); }

  /// The URI of the row's document, which lives as long as this object.
  std::string_view begin_row() { return uri(); }
  /// Without `documents`, only atomic values are taken.
  void column(Sequence& items, const Documents* documents);
  void document(MemoryTree& tree, std::vector<Alias>& aliases);

 private:
  uint64_t number();
  std::string_view text();
  std::string_view uri();
  Item item(const Documents* documents);
  Item stored_node(Type type, const Documents& documents);
  Item constructed_node();
  void subtree(MemoryTree& tree);

  Item page_;
  std::string_view rest_;
  std::string_view last_uri_;
  Sequence trees_;
};

}  // namespace mopsus::path
