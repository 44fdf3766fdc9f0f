// Values that must start with a text: those of starts-with(), and those between two texts that start alike. The word
// index gives candidates, and the predicates are still evaluated for each.

#include <algorithm>

#include "index/path/plan/planner.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

/// A start that more words than this have is too short to be of use.
constexpr size_t kMaxWords = 2000;

/// Folding changes ASCII letter by letter, whatever follows. Of other text that is not certain.
std::string_view ascii_start(std::string_view text) {
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  text = text.substr(0, kMaxWordBytes / 2);
  return text.substr(0, static_cast<size_t>(std::find_if_not(text.begin(), text.end(), is_ascii) - text.begin()));
}

/// The lists of the words of which a text with this start must have one; nothing if they are too many.
std::optional<std::vector<PostingList>> lists_for(const Segment& segment, std::string_view start) {
  std::string longest;
  bool is_whole = false;
  for (WordScanner words(start); words.next();) {
    if (words.folded().size() <= longest.size()) continue;
    longest = words.folded();
    is_whole = words.end() < start.size();
  }
  if (longest.empty()) return std::nullopt;
  std::vector<PostingList> found;
  for (TermCursor terms = segment.terms(longest); !terms.done() && terms.term().starts_with(longest); terms.next()) {
    if (is_whole && terms.term() != longest) break;
    if (found.size() == kMaxWords) return std::nullopt;
    found.push_back(terms.list());
  }
  return found;
}

bool is_text_literal(const Expr& expr) { return expr.op == Op::kLiteral && expr.literal.is_text(); }

/// Whether it is `.`, `text()` or `@name`. Of other paths, two comparisons may each be passed by a node of its own.
bool is_own_value(const Expr& expr) {
  if (expr.op != Op::kData) return false;
  const Expr& path = expr.arg(0);
  return path.op == Op::kContext || (path.op == Op::kPath && path.args.size() == 2 && path.arg(0).op == Op::kContext &&
                                     is_leaf_step(path.arg(1)) && path.arg(1).args.empty());
}

/// A comparison of an element's own value with a text, from below or from above.
const Expr* find_bound(std::span<const Expr* const> predicates, Comparison strict, Comparison lenient) {
  const auto found = std::find_if(predicates.begin(), predicates.end(), [&](const Expr* predicate) {
    return predicate->op == Op::kCompare && (predicate->comparison() == strict || predicate->comparison() == lenient) &&
           is_text_literal(predicate->arg(1)) && is_own_value(predicate->arg(0));
  });
  return found == predicates.end() ? nullptr : *found;
}

}  // namespace

/// Null where the words do not tell: the value of an element with several texts may join their words.
CursorPtr Planner::with_start(const Paths& paths, const Expr* leaf, std::string_view start) {
  const auto is_pieced = [&](PathId path) { return index_[path].with_children + index_[path].with_notes > 0; };
  if (leaf == nullptr && std::any_of(paths->begin(), paths->end(), is_pieced)) return nullptr;
  std::optional<std::vector<PostingList>> words = lists_for(access_.segment(), ascii_start(start));
  if (!words) return nullptr;
  uint64_t total = 0;
  for (const PostingList& list : *words) total += list.count;
  if (evaluator_.query().strategy == PathStrategy::kAutomatic && total > 4 * index_.count(*paths)) return nullptr;
  const size_t count = words->size();
  const auto open = [&segment = access_.segment(), words = std::move(*words)](size_t i) {
    return segment.postings(words[i]);
  };
  CursorPtr owners =
      labelled(lists(access_, count, total, open), [&] { return "word index: a word of the start " + quoted(start); });
  const auto test = [&nodes = access_.nodes(), paths](NodeId node) { return paths->contains(nodes.path(node)); };
  return labelled(filtered(access_, std::move(owners), 1, 0.25, test), [&] { return "on " + names(*paths); });
}

CursorPtr Planner::starts_with(const Expr& call, Subject subject, const Paths& paths) {
  if (!is_text_literal(call.arg(1))) return nullptr;
  const auto find = [&](const Paths& reached, const Expr* leaf) {
    return with_start(reached, leaf, call.arg(1).literal.text());
  };
  const Target target = find;
  CursorPtr found = relative(call.arg(0), subject, paths, &target);
  return found ? evaluated(call, subject, std::move(found)) : nullptr;
}

CursorPtr Planner::between(std::span<const Expr* const> predicates, const Paths& paths) {
  const Expr* low = find_bound(predicates, Comparison::kGreater, Comparison::kGreaterOrEqual);
  const Expr* high = low != nullptr ? find_bound(predicates, Comparison::kLess, Comparison::kLessOrEqual) : nullptr;
  if (high == nullptr) return nullptr;
  const Expr& value = low->arg(0).arg(0);
  if (describe(value, evaluator_.program()) != describe(high->arg(0).arg(0), evaluator_.program())) return nullptr;
  const Expr* leaf = value.op == Op::kPath ? &value.arg(1) : nullptr;
  PathSet owners(index_.size());
  for (const PathId id : value_paths(*paths, leaf)) {
    const Path& path = index_[id];
    const PathId owner = path.is_attribute ? path.parent : id;
    if (path.with_children + path.with_notes > 0 || owners.contains(owner)) return nullptr;
    owners.add(owner);
  }
  const std::string_view first = low->arg(1).literal.text();
  const std::string_view last = high->arg(1).literal.text();
  const auto* differs = std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first;
  return with_start(paths, leaf, first.substr(0, static_cast<size_t>(differs - first.begin())));
}

}  // namespace mopsus::path
