// Comparisons of a path with constants. Equality starts at the value index, or where that lists no such value, at the
// value's words. Other comparisons go by the ordinals of a table where there is one, and else read the text.

#include <algorithm>
#include <functional>

#include "index/path/plan/planner.h"
#include "index/path/plan/value_scan.h"
#include "index/path/stored/stored_tree.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

/// A table with up to this many values is searched whole for those that pass a comparison.
constexpr uint32_t kSmallTable = 512;
/// With more constants than this, a look-up of each by its words takes longer than reading the values.
constexpr size_t kMaxWordLookups = 32;
constexpr size_t kRarestWords = 3;
/// Of opening a list, in its entries.
constexpr uint64_t kListCost = 8;

/// The elements of a path whose value is pieced together from several texts, by a hash of that value. The pieces'
/// words tell nothing of the whole, as in "H<sub>2</sub>O".
using PiecedValues = std::vector<std::pair<uint32_t, NodeId>>;

uint32_t hash_of(std::string_view value) { return static_cast<uint32_t>(std::hash<std::string_view>()(value)); }

PiecedValues find_pieced_values(SegmentAccess& access, PathId path) {
  PiecedValues values;
  for (PostingCursor nodes = access.segment().paths().nodes(path); nodes.node() != kEnd; nodes.next()) {
    access.deadline().tick();
    if (access.is_plain(nodes.node())) continue;
    values.emplace_back(hash_of(access.value(nodes.node()).text()), nodes.node());
  }
  std::sort(values.begin(), values.end());
  return values;
}

/// Makes its input only once it is asked to search, not merely about one element.
class PiecedLookup final : public Cursor {
 public:
  PiecedLookup(SegmentAccess& access, Paths paths, const Sequence& values) : access_(access), paths_(std::move(paths)) {
    for (const Item& value : values) {
      hashes_.push_back(hash_of(value.text()));
      most_words_ = std::max(most_words_, value.text().size());
    }
  }

 private:
  static constexpr NodeId kNear = 4096;

  NodeId find(NodeId target, NodeId limit) override {
    const NodeTable& nodes = access_.nodes();
    if (!found_ && limit - target <= kNear && ++near_searches_ < 256) {
      for (const NodeId end = std::min(limit, nodes.size()); target < end; ++target) {
        if (paths_->contains(nodes.path(target)) && !access_.is_plain(target) &&
            access_.text_words(target).value_or(0) <= most_words_) {
          return target;
        }
      }
      return limit;
    }
    if (!found_) found_ = listed(look_up());
    return found_->seek(target, limit);
  }

  std::vector<NodeId> look_up() {
    std::vector<NodeId> nodes;
    for (const PathId path : *paths_) {
      const auto values = access_.segment().derived<PiecedValues>("path.pieced." + std::to_string(path),
                                                                  [&] { return find_pieced_values(access_, path); });
      for (const uint32_t hash : hashes_) {
        auto entry = std::lower_bound(values->begin(), values->end(), std::pair<uint32_t, NodeId>(hash, 0));
        for (; entry != values->end() && entry->first == hash; ++entry) nodes.push_back(entry->second);
      }
    }
    std::sort(nodes.begin(), nodes.end());
    return nodes;
  }

  SegmentAccess& access_;
  Paths paths_;
  std::vector<uint32_t> hashes_;
  size_t most_words_ = 0;
  uint32_t near_searches_ = 0;
  CursorPtr found_;
};

/// The ordinals of the values that stand in an order to a text: a table is sorted as XQuery compares.
ValueChoice in_order(const ValueTable& table, Comparison comparison, std::string_view text) {
  uint32_t bound = table.lower_bound(text);
  const bool takes_equal_below = comparison == Comparison::kLessOrEqual || comparison == Comparison::kGreater;
  if (takes_equal_below && bound < table.size() && table.value(bound) == text) ++bound;
  return comparison >= Comparison::kGreater ? ValueChoice{bound, table.size()} : ValueChoice{0, bound};
}

/// Whether the chosen values have so few elements that their lists are quicker than a scan.
bool is_rare(const ValueTable& table, const ValueChoice& choice, uint64_t elements) {
  if (choice.passes || choice.end - choice.first > kSmallTable) return false;
  uint64_t cost = 0;
  for (uint32_t ordinal = choice.first; ordinal < choice.end; ++ordinal) cost += kListCost + table.count(ordinal);
  return cost * 8 < elements;
}

/// Tests values against constants, as a general comparison does.
class Comparer {
 public:
  Comparer(Comparison comparison, const Sequence& values) : comparison_(comparison), values_(values) {
    are_texts_ = std::all_of(values.begin(), values.end(), [](const Item& value) { return value.is_text(); });
    if (is_text_equality()) std::sort(values_.begin(), values_.end(), by_text);
  }

  bool is_text_equality() const { return are_texts_ && comparison_ == Comparison::kEqual; }

  bool operator()(const Item& value) const {
    if (is_text_equality()) return std::binary_search(values_.begin(), values_.end(), value, by_text);
    return std::any_of(values_.begin(), values_.end(),
                       [&](const Item& other) { return compare_generally(value, comparison_, other); });
  }

  static ValueChoice choose(const std::shared_ptr<const Comparer>& self, const ValueTable& table) {
    if (self->are_texts_ && self->values_.size() == 1 && self->comparison_ > Comparison::kNotEqual)
      return in_order(table, self->comparison_, self->values_[0].text());
    return {0, table.size(), [self](std::string_view value) { return (*self)(Item::borrowed(value, Type::kUntyped)); }};
  }

 private:
  static bool by_text(const Item& a, const Item& b) { return a.text() < b.text(); }

  Comparison comparison_;
  Sequence values_;
  bool are_texts_;
};

}  // namespace

bool any_value(SegmentAccess& access, NodeId element, const Expr* leaf, FunctionRef<bool(const Item&)> passes) {
  if (leaf == nullptr) return passes(access.value(element));
  const StoredTree& tree = access.tree_of(element);
  if (leaf->axis() == Axis::kAttribute) {
    return !tree.attribute_values(tree.element(element), leaf->test, [&](const Item& value) { return !passes(value); });
  }
  return !tree.walk(tree.element(element), Axis::kChild, leaf->test,
                    [&](const Item& text) { return !passes(tree.value(text)); });
}

CursorPtr Planner::comparison(const Expr& expr, Subject subject, const Paths& paths) {
  const size_t constant = is_constant(expr.arg(1), subject) ? 1 : 0;
  if (!is_constant(expr.arg(constant), subject)) return nullptr;
  const Comparison comparison = constant == 1 ? expr.comparison() : mirrored(expr.comparison());
  const Sequence values = evaluator_.all(expr.arg(constant), {});
  const auto is_usual = [](const Item& value) { return value.is_text() || value.is_number(); };
  if (!std::all_of(values.begin(), values.end(), is_usual)) return nullptr;
  // On one node and one string, "eq" is "=". The predicate is still evaluated, to raise its error for several nodes.
  const bool is_value_comparison = expr.op == Op::kValueCompare;
  if (is_value_comparison && (values.size() != 1 || !values[0].is_text() || subject.leaf != nullptr)) return nullptr;
  const auto compare = [&](const Paths& reached, const Expr* leaf) {
    return compared(reached, leaf, comparison, values);
  };
  const Target target = compare;
  CursorPtr found = relative(expr.arg(1 - constant), subject, paths, &target);
  return found && is_value_comparison ? evaluated(expr, subject, std::move(found)) : std::move(found);
}

std::vector<PathId> Planner::value_paths(const PathSet& paths, const Expr* leaf) {
  if (leaf == nullptr || leaf->axis() != Axis::kAttribute) return {paths.begin(), paths.end()};
  std::vector<PathId> attributes;
  for (const PathId attribute : access_.passing(leaf->test)) {
    if (paths.contains(index_[attribute].parent)) attributes.push_back(attribute);
  }
  return attributes;
}

CursorPtr Planner::with_attributes(std::vector<PathId> attributes) {
  uint64_t total = 0;
  for (const PathId attribute : attributes) total += index_[attribute].count;
  const size_t count = attributes.size();
  const std::string_view name = count == 0 ? "" : index_[attributes[0]].name.qualified;
  CursorPtr cursor =
      lists(access_, count, total, [&segment = access_.segment(), attributes = std::move(attributes)](size_t i) {
        return segment.paths().nodes(attributes[i]);
      });
  return labelled(std::move(cursor), [&] { return count == 0 ? "no such attribute" : "with @" + std::string(name); });
}

CursorPtr Planner::compared(const Paths& paths, const Expr* leaf, Comparison comparison, const Sequence& values) {
  const auto comparer = std::make_shared<const Comparer>(comparison, values);
  const bool of_texts = leaf != nullptr && leaf->axis() == Axis::kChild;
  const bool by_words = comparer->is_text_equality() && values.size() <= kMaxWordLookups;
  const auto is_long = [](const Item& value) { return value.text().size() > kMaxValueBytes; };
  const bool any_long = comparer->is_text_equality() && std::any_of(values.begin(), values.end(), is_long);

  // Each path is answered by its table, by words or by reading. Elements with several texts may need more.
  struct Listed {
    const ValueTable* table;
    uint32_t ordinal;
  };
  std::vector<Listed> listed_values;
  uint64_t total = 0;
  std::shared_ptr<PathSet> worded, pieced, read;
  const auto add = [&](std::shared_ptr<PathSet>& set, PathId path) {
    if (!set) set = make_recycled<PathSet>(index_.size());
    set->add(index_[path].is_attribute ? index_[path].parent : path);
  };
  const auto constants = [&] {
    return values.size() == 1 ? quoted(to_string(values[0]).text()) : std::to_string(values.size()) + " values";
  };
  Few<CursorPtr> ways;
  bool all_have_tables = true;
  for (const PathId path : value_paths(*paths, leaf)) {
    const ValueTable* table = access_.table(path);
    const bool is_pieced = !index_[path].is_attribute && index_[path].with_children + index_[path].with_notes > 0;
    const auto take = [&](uint32_t ordinal) {
      // An empty element has no text node.
      if (of_texts && table->value(ordinal).empty()) return;
      listed_values.push_back({table, ordinal});
      total += table->count(ordinal);
    };
    all_have_tables = all_have_tables && table != nullptr;
    if (comparer->is_text_equality() && table != nullptr && !any_long && !(of_texts && is_pieced)) {
      for (const Item& value : values) {
        if (const std::optional<uint32_t> ordinal = table->find(value.text())) take(*ordinal);
      }
      if (is_pieced) add(pieced, path);
    } else if (by_words) {
      if (of_texts || index_[path].is_attribute || index_[path].with_children < index_[path].count) add(worded, path);
      if (is_pieced && !of_texts) add(pieced, path);
    } else if (table != nullptr && table->complete() && table->size() <= kSmallTable &&
               comparison == Comparison::kEqual) {
      for (uint32_t ordinal = 0; ordinal < table->size(); ++ordinal) {
        if ((*comparer)(Item::borrowed(table->value(ordinal), Type::kUntyped))) take(ordinal);
      }
    } else if (table != nullptr && table->complete() && !is_pieced) {
      ValueChoice choice = Comparer::choose(comparer, *table);
      if (of_texts && choice.first == 0 && choice.end > 0 && table->value(0).empty()) choice.first = 1;
      if (is_rare(*table, choice, index_[path].count)) {
        for (uint32_t ordinal = choice.first; ordinal < choice.end; ++ordinal) take(ordinal);
      } else {
        ways.push_back(labelled(value_scan(access_, path, *table, std::move(choice)),
                                [&] { return "compare with " + constants() + " in the value table"; }));
      }
    } else {
      add(read, path);
    }
  }

  const auto verified = [&](CursorPtr candidates, double cost, double share) {
    const auto test = [&access = access_, leaf, comparer](NodeId node) {
      return any_value(access, node, leaf, *comparer);
    };
    return labelled(filtered(access_, std::move(candidates), cost, share, test),
                    [&] { return "compare with " + constants(); });
  };
  const size_t count = listed_values.size();
  ways.push_back(labelled(
      lists(access_, count, total,
            [entries = std::move(listed_values)](size_t i) { return entries[i].table->nodes(entries[i].ordinal); }),
      [&] { return "value index: " + constants() + " on " + names(*paths); }));
  if (worded) {
    Few<CursorPtr> each_value;
    for (const Item& value : values) each_value.push_back(equal_by_words(worded, leaf, value.text()));
    ways.push_back(verified(labelled(any_of(std::move(each_value)), [] { return "any of"; }), kTextCost, 0.9));
  }
  if (pieced) ways.push_back(verified(equal_by_hash(pieced, values), kTextCost, 1));
  if (read) {
    const bool of_attributes = leaf != nullptr && !of_texts;
    ways.push_back(verified(of_attributes ? with_attributes(value_paths(*read, leaf)) : all(read),
                            all_have_tables ? kValueCost : kTextCost / 4,
                            comparison == Comparison::kEqual ? 0.05 : 0.4));
  }
  return labelled(any_of(std::move(ways)), [] { return "any of"; });
}

/// Elements that own the rarest words of a value, and as many words as it has: a few more than have the value.
CursorPtr Planner::equal_by_words(const Paths& paths, const Expr* leaf, std::string_view value) {
  std::vector<PostingList> found;
  uint32_t words = 0;
  for (WordScanner scanner(value); scanner.next(); ++words) {
    const std::optional<PostingList> list = access_.segment().find(scanner.folded());
    if (!list) return labelled(no_elements(), [&] { return "no document has the word " + quoted(scanner.folded()); });
    found.push_back(*list);
  }
  std::sort(found.begin(), found.end(), [](const PostingList& a, const PostingList& b) { return a.count < b.count; });
  found.resize(std::min(found.size(), kRarestWords));
  Few<CursorPtr> cursors;
  for (const PostingList& list : found) {
    cursors.push_back(
        labelled(lists(access_, 1, list.count,
                       [&segment = access_.segment(), list](size_t /*i*/) { return segment.postings(list); }),
                 [&] { return "word index: a word of " + quoted(value); }));
  }
  if (cursors.empty()) cursors.push_back(all(paths));
  const auto test = [&access = access_, paths, leaf, words](NodeId node) {
    if (!paths->contains(access.nodes().path(node))) return false;
    const bool is_whole_text = leaf == nullptr || (leaf->axis() == Axis::kChild && access.is_plain(node));
    return !is_whole_text || access.text_words(node).value_or(words) == words;
  };
  return labelled(
      filtered(access_, labelled(all_of(access_, std::move(cursors)), [] { return "all of"; }), 2, 0.25, test),
      [&] { return "on " + names(*paths); });
}

CursorPtr Planner::equal_by_hash(const Paths& paths, const Sequence& values) {
  CursorPtr cursor = std::make_unique<PiecedLookup>(access_, paths, values);
  cursor->estimate = {0.5, 4, 2, true, true};
  return labelled(std::move(cursor),
                  [&] { return "hashed values of the elements with several texts on " + names(*paths); });
}

}  // namespace mopsus::path
