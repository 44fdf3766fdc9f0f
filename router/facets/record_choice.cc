#include "router/facets/record_choice.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace mopsus::facet {
namespace {

constexpr size_t kMostRecordPaths = 200;
constexpr size_t kLongestRecordPath = 300;

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// What running text is divided into. These repeat, but a person looks for the document.
bool divides_prose(std::string_view name, std::string_view root) {
  return is_among(name, {"section", "sect1", "sect2", "chapter", "appendix", "refsect1", "p", "para", "div"}) ||
         (is_among(root, {"document", "presentation", "message", "html", "page", "topic"}) &&
          is_among(name, {"page", "slide", "table", "list", "item", "quote", "body", "head", "heading", "attachment",
                          "notes", "note", "comment", "master", "object", "steps", "terms", "info", "figure"}));
}

std::string path_of(const PathTree& tree, uint32_t place) {
  std::string path;
  for (; place != kNoParent; place = tree[place].parent) path.insert(0, '/' + tree[place].name);
  return path;
}

class RecordChooser {
 public:
  explicit RecordChooser(const PathTree& tree)
      : tree_(tree), first_child_(tree.size(), kNoParent), next_(first_child_) {
    for (uint32_t place = 0; place < tree.size(); ++place) {
      if (tree[place].parent == kNoParent) continue;
      next_[place] = first_child_[tree[place].parent];
      first_child_[tree[place].parent] = place;
    }
  }

  std::vector<uint32_t> choose() {
    std::vector<uint32_t> records;
    for (uint32_t root = 0; root < tree_.size(); ++root) {
      if (tree_[root].parent != kNoParent) continue;
      root_ = tree_[root].name;
      const Found found = under(root, 0);
      // Many files with fields of their own and a few parts each, such as orders and their lines, are the records.
      const bool file_is_record =
          tree_[root].count > 1 && fields(root, false) >= 2 && found.count < 8 * tree_[root].count;
      if (!file_is_record && found.words * 2 >= tree_[root].words) {
        records.insert(records.end(), found.places.begin(), found.places.end());
      }
    }
    return records;
  }

 private:
  struct Found {
    std::vector<uint32_t> places;
    uint64_t count = 0;
    uint64_t words = 0;
    size_t most_fields = 0;
  };

  /// Whether most elements on the path hold a value, in their text or in an attribute.
  bool is_field(uint32_t place) const {
    if (tree_[place].is_attribute() || tree_[place].with_text * 2 > tree_[place].count) return true;
    bool has_attribute = false;
    for (uint32_t child = first_child_[place]; child != kNoParent; child = next_[child]) {
      if (!tree_[child].is_attribute()) return false;
      has_attribute = true;
    }
    return has_attribute;
  }

  size_t fields(uint32_t place, bool with_attributes = true) const {
    size_t count = 0;
    for (uint32_t child = first_child_[place]; child != kNoParent; child = next_[child]) {
      // A field that recurs in each of a few files is a list of records.
      const bool counts = with_attributes || (!tree_[child].is_attribute() && tree_[child].count <= tree_[place].count);
      count += counts && is_field(child) ? 1 : 0;
    }
    return count;
  }

  /// Whether the path could be a record's: it has parts, and is not running text with markup.
  bool is_structured(uint32_t place) const {
    if (first_child_[place] == kNoParent) return false;
    if (tree_[place].with_text * 2 <= tree_[place].count) return true;
    for (uint32_t child = first_child_[place]; child != kNoParent; child = next_[child]) {
      if (!tree_[child].is_attribute()) return false;
    }
    return true;
  }

  /// Whether at least half of the path's parts are named as those of one of `others`.
  bool resembles(uint32_t place, const std::vector<uint32_t>& others) const {
    size_t parts = 0;
    size_t shared = 0;
    for (uint32_t child = first_child_[place]; child != kNoParent; child = next_[child]) {
      ++parts;
      shared += std::any_of(others.begin(), others.end(),
                            [&](uint32_t other) { return has_child(other, tree_[child].name); });
    }
    return shared >= 2 && shared * 2 >= parts;
  }

  bool has_child(uint32_t place, std::string_view name) const {
    uint32_t child = first_child_[place];
    while (child != kNoParent && tree_[child].name != name) child = next_[child];
    return child != kNoParent;
  }

  /// Whether a repeated element only groups the records in it, as a scene does speeches or a sheet rows.
  bool only_groups(uint32_t place, const Found& inner) const {
    if (inner.places.empty() || inner.words * 10 < tree_[place].words * 7) return false;
    const size_t own = fields(place);
    return (own < 4 && inner.count >= 10 * tree_[place].count) || (own <= 2 && inner.most_fields > own);
  }

  void add(Found& found, uint32_t place) const {
    found.places.push_back(place);
    found.count += tree_[place].count;
    found.words += tree_[place].words;
    found.most_fields = std::max(found.most_fields, fields(place));
  }

  static void add(Found& found, const Found& more) {
    found.places.insert(found.places.end(), more.places.begin(), more.places.end());
    found.count += more.count;
    found.words += more.words;
    found.most_fields = std::max(found.most_fields, more.most_fields);
  }

  /// The outermost records under a path of this depth.
  Found under(uint32_t parent, uint32_t depth) const {
    Found found;
    if (depth + 1 >= kOutlineDepth) return found;
    std::vector<uint32_t> repeated;
    std::vector<uint32_t> rare;
    for (uint32_t child = first_child_[parent]; child != kNoParent; child = next_[child]) {
      const PathFigures& path = tree_[child];
      if (path.is_attribute() || !is_structured(child) || divides_prose(path.name, root_)) continue;
      if (path.count <= tree_[parent].count && !is_among(path.name, {"row", "message"})) {
        rare.push_back(child);
      } else if (const Found inner = under(child, depth + 1); only_groups(child, inner)) {
        add(found, inner);
      } else {
        add(found, child);
        repeated.push_back(child);
      }
    }
    if (repeated.size() > kMostRecordPaths) repeated.clear();
    // A bibliography's only thesis is an entry as its articles are.
    for (const uint32_t child : rare) {
      if (resembles(child, repeated)) {
        add(found, child);
      } else {
        add(found, under(child, depth + 1));
      }
    }
    return found;
  }

  const PathTree& tree_;
  std::vector<uint32_t> first_child_;
  std::vector<uint32_t> next_;  ///< Sibling.
  std::string_view root_;
};

}  // namespace

std::vector<uint32_t> choose_records(const PathTree& tree) {
  std::vector<uint32_t> records = RecordChooser(tree).choose();
  std::erase_if(records, [&](uint32_t place) { return path_of(tree, place).size() > kLongestRecordPath; });
  if (records.size() > kMostRecordPaths) {
    std::sort(records.begin(), records.end(), [&](uint32_t a, uint32_t b) {
      return tree[a].count != tree[b].count ? tree[a].count > tree[b].count : path_of(tree, a) < path_of(tree, b);
    });
    records.resize(kMostRecordPaths);
  }
  return records;
}

std::string record_paths(const PathTree& tree, const std::vector<uint32_t>& records) {
  std::vector<std::string> paths;
  paths.reserve(records.size());
  for (const uint32_t place : records) paths.push_back(path_of(tree, place));
  std::sort(paths.begin(), paths.end());
  std::string joined;
  for (const std::string& path : paths) joined += (joined.empty() ? "" : "|") + path;
  return joined;
}

}  // namespace mopsus::facet
