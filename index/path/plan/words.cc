// `contains text` from the word index. The selection's logic picks candidates from the words' lists; where that does
// not settle it, their positions do; only what depends on how words are written, or on sentences, reads the text.

#include <algorithm>

#include "index/path/fulltext/selection.h"
#include "index/path/plan/planner.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

constexpr size_t kFewWords = 8;
/// A wildcard whose words have more entries than this is better matched against the text, if that is shorter.
constexpr uint64_t kManyEntries = 200'000;
constexpr double kPositionsCost = 20;

/// The places of the words that one term takes.
class TermPlaces {
 public:
  TermPlaces(SegmentAccess& access, std::vector<PostingList> lists) : access_(access), lists_(std::move(lists)) {
    for (const PostingList& list : lists_) entries_ += list.count;
  }

  const std::vector<PostingList>& lists() const { return lists_; }
  uint64_t entries() const { return entries_; }

  /// Those in the elements of a range, in no set order.
  template <typename Take>
  void each(NodeRange owners, const Take& take) {
    if (lists_.size() > kFewWords) {
      if (merged_.empty()) merge();
      auto entry = std::lower_bound(merged_.begin(), merged_.end(), uint64_t{owners.begin} << 32);
      for (; entry != merged_.end() && *entry >> 32 < owners.end; ++entry) {
        take(static_cast<NodeId>(*entry >> 32), Position::from_bits(static_cast<uint32_t>(*entry)));
      }
      return;
    }
    cursors_.reserve(lists_.size());
    while (cursors_.size() < lists_.size()) cursors_.push_back(access_.segment().postings(lists_[cursors_.size()]));
    for (PostingCursor& cursor : cursors_) {
      for (owners.begin < passed_ ? cursor.jump(owners.begin) : cursor.seek(owners.begin); cursor.node() < owners.end;
           cursor.next()) {
        cursor.positions(positions_);
        for (const Position position : positions_) take(cursor.node(), position);
      }
    }
    passed_ = owners.end;
  }

 private:
  void merge() {
    for (const PostingList& list : lists_) {
      for (PostingCursor cursor = access_.segment().postings(list); cursor.node() != kEnd; cursor.next()) {
        access_.deadline().tick();
        cursor.positions(positions_);
        for (const Position position : positions_) merged_.push_back(uint64_t{cursor.node()} << 32 | position.bits());
      }
    }
    std::sort(merged_.begin(), merged_.end());
  }

  SegmentAccess& access_;
  std::vector<PostingList> lists_;
  uint64_t entries_ = 0;
  std::vector<PostingCursor> cursors_;
  NodeId passed_ = 0;
  std::vector<Position> positions_;
  Vector<uint64_t> merged_;
};

/// Whether it holds of some text as soon as one of several words is there, wherever they stand.
bool is_choice_of_words(const Selector& selector) {
  if (selector.op == Op::kWords) return selector.term_count <= 1;
  return (selector.op == Op::kFtOr || selector.op == Op::kWeight) &&
         std::all_of(selector.parts.begin(), selector.parts.end(), is_choice_of_words);
}

}  // namespace

/// One selection, on the elements of some paths or on their attributes or texts.
struct Planner::Search {
  SegmentAccess& access;
  std::shared_ptr<Selection> selection;
  Paths paths;
  const Expr* leaf;
  /// By term; null for one that the index is not asked about.
  std::vector<std::unique_ptr<TermPlaces>> places = {};
  bool holds_without_words = false;
  bool has_all_places = true;
  /// While planning: how many negations are open. Under one, cursors are only asked about elements on `paths`.
  int negations = 0;

  bool of_attributes() const { return leaf != nullptr && leaf->axis() == Axis::kAttribute; }
  bool of_texts() const { return leaf != nullptr && leaf->axis() == Axis::kChild; }

  bool holds(NodeId node) {
    const NodeTable& nodes = access.nodes();
    if (!has_all_places || of_attributes() || (of_texts() && nodes.has_notes(node))) return holds_by_reading(node);
    const NodeId end = nodes.end(node);
    const std::optional<uint32_t> words = access.text_words(node);
    if (!words) return holds_by_reading(node);
    const uint32_t end_word = nodes.first_word(node) + *words;
    if (leaf == nullptr) return holds_by_places({node, end}, end_word - *words, end_word);
    // An element's texts lie between its children. Only the stored text tells whether there is one without words.
    bool any_without_words = false;
    uint32_t first = end_word - *words;
    for (NodeId child = node + 1;; child = nodes.end(child)) {
      const uint32_t last = child < end ? nodes.first_word(child) : end_word;
      if (first < last && holds_by_places({node, node + 1}, first, last)) return true;
      any_without_words = any_without_words || first == last;
      if (child >= end) break;
      const std::optional<uint32_t> of_child = access.text_words(child);
      if (!of_child) return holds_by_reading(node);
      first = last + *of_child;
    }
    return any_without_words && holds_without_words && holds_by_reading(node);
  }

  /// Of the words [first, end) on the segment's line.
  bool holds_by_places(NodeRange owners, uint32_t first, uint32_t end) {
    Occurrences& found = selection->found;
    found.clear(places.size());
    found.length = end - first;
    for (size_t term = 0; term < places.size(); ++term) {
      if (!places[term]) continue;
      Vector<uint32_t>& words = found.of_term[term];
      places[term]->each(owners, [&](NodeId owner, Position position) {
        if (position.is_attribute()) return;
        const uint32_t word = access.nodes().first_word(owner) + position.offset();
        if (word >= first && word < end) words.push_back(word - first);
      });
      if (words.size() > 1) std::sort(words.begin(), words.end());
    }
    return selection->holds(access.deadline());
  }

  bool holds_by_reading(NodeId node) {
    const auto passes = [&](const Item& item) {
      selection->read(item, {}, access.deadline());
      return selection->holds(access.deadline());
    };
    return leaf == nullptr ? passes(access.element(node)) : any_value(access, node, leaf, passes);
  }
};

CursorPtr Planner::full_text(const Expr& contains, Subject subject, const Paths& paths) {
  if (contains.args.size() > 2 || !is_constant(contains.arg(1), subject)) return nullptr;
  const auto search = [&](const Paths& reached, const Expr* leaf) {
    const auto made = std::make_shared<Search>(Search{access_, Selection::of(evaluator_, contains, {}), reached, leaf});
    return labelled(searched(made), [&] { return "check " + describe(contains.arg(1), evaluator_.program()); });
  };
  const Target target = search;
  // data() runs the texts of an element together, and with them words that its tags part.
  return contains.arg(0).yield == Yield::kNodes || contains.arg(0).op == Op::kContext
             ? relative(contains.arg(0), subject, paths, &target)
             : nullptr;
}

CursorPtr Planner::searched(const std::shared_ptr<Search>& search) {
  Selection& selection = *search->selection;
  uint64_t words = 0;
  bool one_text_each = true;
  for (const PathId path : *search->paths) {
    words += index_[path].words;
    one_text_each = one_text_each && index_[path].with_children + index_[path].with_notes == 0;
  }
  search->has_all_places = !selection.needs_text();
  for (const Term& term : selection.terms) {
    std::unique_ptr<TermPlaces>& places = search->places.emplace_back();
    if (term.takes_any()) continue;
    places = std::make_unique<TermPlaces>(access_, term.lists(access_.segment(), access_.deadline()));
    if (places->lists().size() > kFewWords && places->entries() > std::max(kManyEntries, words / 4)) {
      places.reset();
      search->has_all_places = false;
    }
  }
  selection.found.clear(selection.terms.size());
  search->holds_without_words = selection.holds(access_.deadline());

  // Logic over an element's words is logic over the searched item's, where that is all its text.
  const bool is_one_item = search->leaf == nullptr || (search->of_texts() && one_text_each);
  bool exact = is_one_item || (search->of_texts() && is_choice_of_words(selection.root));
  CursorPtr found = candidates(search, selection.root, is_one_item, exact);
  if (!found)
    found = search->of_attributes() ? with_attributes(value_paths(*search->paths, search->leaf)) : all(search->paths);
  if (exact && !(search->of_texts() && search->holds_without_words)) return found;
  if (exact) {
    return filtered(access_, std::move(found), 1, 1, [search](NodeId node) {
      return search->access.nodes().has_text(node) || search->holds_by_reading(node);
    });
  }
  const bool by_places = search->has_all_places && !search->of_attributes();
  CursorPtr checked = filtered(access_, std::move(found), by_places ? kPositionsCost : kTextCost, 0.5,
                               [search](NodeId node) { return search->holds(node); });
  checked->estimate.uses_index = checked->estimate.uses_index || by_places;
  return checked;
}

/// All elements where the selector holds, and unless `exact` stays true, some more. Null stands for all.
CursorPtr Planner::candidates(const std::shared_ptr<Search>& search, const Selector& selector, bool negates,
                              bool& exact) {
  Few<CursorPtr> parts;
  const auto all_parts = [&]() -> CursorPtr {
    std::erase(parts, nullptr);
    return parts.empty() ? nullptr : both(search->paths, std::move(parts));
  };
  switch (selector.op) {
    case Op::kWords:
      if (selector.term_count == 0) return no_elements();
      for (uint32_t i = 0; i < selector.term_count; ++i) parts.push_back(with_term(search, selector.first_term + i));
      exact = exact && parts.size() == 1 && parts[0] && !search->selection->terms[selector.first_term].minds_writing();
      return all_parts();
    case Op::kFtAnd:
    case Op::kFtOr:
    case Op::kWeight:
      for (const Selector& part : selector.parts) parts.push_back(candidates(search, part, negates, exact));
      if (selector.op != Op::kFtOr) return all_parts();
      if (std::find(parts.begin(), parts.end(), nullptr) != parts.end()) return nullptr;
      return labelled(any_of(std::move(parts)), [] { return "any of"; });
    case Op::kFtNot: {
      bool inner_is_exact = negates;
      ++search->negations;
      CursorPtr dropped = negates ? candidates(search, selector.parts[0], true, inner_is_exact) : nullptr;
      --search->negations;
      exact = exact && inner_is_exact;
      if (!inner_is_exact) return nullptr;
      return labelled(but_not(access_, all(search->paths), std::move(dropped)),
                      [] { return "the first but not the second"; });
    }
    default:
      // A filter may clear what a negation excludes, so under one only the words that must be there count.
      exact = false;
      if (selector.op == Op::kTimes && selector.least < 1) return nullptr;
      return candidates(search, selector.parts[0], false, exact);
  }
}

CursorPtr Planner::with_term(const std::shared_ptr<Search>& search, size_t term) {
  TermPlaces* places = search->places[term].get();
  if (places == nullptr) return nullptr;
  const auto name = [&] { return search->selection->terms[term].describe(); };
  if (places->lists().empty()) return labelled(no_elements(), [&] { return "no document has the word " + name(); });
  CursorPtr owners =
      labelled(lists(access_, places->lists().size(), places->entries(),
                     [search, places](size_t i) { return search->access.segment().postings(places->lists()[i]); }),
               [&] {
                 return "word index: " + name() +
                        (places->lists().size() > 1 ? ", " + std::to_string(places->lists().size()) + " words" : "");
               });

  const PathSet& paths = *search->paths;
  const bool climbs = search->leaf == nullptr && std::any_of(paths.begin(), paths.end(), [&](PathId path) {
                        return index_[path].with_children > 0;
                      });
  const auto has_attributes = [&](PathId path) { return index_.has_attributes(path); };
  if (search->negations > 0 && !climbs && std::none_of(paths.begin(), paths.end(), has_attributes)) return owners;
  // An element owns the words of its attributes too, so only positions tell those from the words of its text.
  const auto test = [search, places, climbs, &paths, &nodes = access_.nodes(), &index = index_](NodeId node) {
    const PathId path = nodes.path(node);
    if (!climbs && !paths.contains(path)) return false;
    if (!index.has_attributes(path)) return !search->of_attributes();
    bool found = false;
    places->each({node, node + 1}, [&](NodeId /*owner*/, Position position) {
      found = found || position.is_attribute() == search->of_attributes();
    });
    return found;
  };
  owners = labelled(filtered(access_, std::move(owners), 1, 1, test), [&] {
    return (search->of_attributes() ? "in an attribute" : "in text") + (climbs ? "" : " of " + names(paths));
  });
  if (!climbs) return owners;
  return labelled(containing(access_, search->paths, Relation::kDescendantOrSelf, std::move(owners)),
                  [&] { return "climb to " + names(paths); });
}

}  // namespace mopsus::path
