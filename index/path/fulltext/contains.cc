#include "index/path/fulltext/contains.h"

#include <algorithm>

#include "index/path/fulltext/selection.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

/// The elements whose tags end a paragraph, and so a sentence.
bool is_paragraph(std::string_view name) {
  constexpr std::string_view kNames[] = {"p",  "para", "paragraph", "li", "heading", "title", "div", "section",
                                         "td", "h1",   "h2",        "h3", "h4",      "h5",    "h6"};
  return std::find(std::begin(kNames), std::end(kNames), name) != std::end(kNames);
}

class Reader {
 public:
  Reader(Selection& selection, const Sequence& ignored, const Deadline& deadline)
      : selection_(selection), found_(selection.found), ignored_(ignored), deadline_(deadline) {}

  void read(const Item& item) {
    if (!item.is_node()) return text(to_string(item).text());
    if (ignored_.empty() && !selection_.counts_sentences) {
      return item.tree().texts(item, [&](std::string_view piece) { text(piece); });
    }
    if (!item.is_container()) return text(item.tree().value(item).text());
    static const NodeTest kAny;
    item.tree().walk(item, Axis::kChild, kAny, [&](const Item& child) {
      if (child.type() > Type::kText || std::binary_search(ignored_.begin(), ignored_.end(), child, precedes))
        return true;
      const bool parts = child.type() == Type::kElement && is_paragraph(child.tree().name(child).local());
      ends_paragraph_ = ends_paragraph_ || parts;
      read(child);
      ends_paragraph_ = ends_paragraph_ || parts;
      return true;
    });
  }

 private:
  void text(std::string_view text) {
    size_t last_end = 0;
    for (WordScanner words(text); words.next(); last_end = words.end()) {
      deadline_.tick();
      if (selection_.counts_sentences) {
        between_words(text.substr(last_end, words.begin() - last_end));
        count_units();
      }
      for (size_t i = 0; i < selection_.terms.size(); ++i) {
        const Term& term = selection_.terms[i];
        if (!term.takes_folded(words.folded()) || term.takes_any()) continue;
        if (term.minds_writing() && !term.takes_written(text.substr(words.begin(), words.end() - words.begin())))
          continue;
        found_.of_term[i].push_back(found_.length);
      }
      ++found_.length;
    }
    if (selection_.counts_sentences) between_words(text.substr(last_end));
  }

  /// A stop ends a sentence, unless a word follows it at once, as in "3.14". An empty line ends a paragraph.
  void between_words(std::string_view gap) {
    bool line_is_empty = false;
    for (const char c : gap) {
      ends_sentence_ = ends_sentence_ || (after_stop_ && is_space(c));
      after_stop_ = after_stop_ || c == '.' || c == '!' || c == '?';
      ends_paragraph_ = ends_paragraph_ || (c == '\n' && line_is_empty);
      line_is_empty = c == '\n' || (line_is_empty && is_space(c));
    }
    for (const std::string_view stop : {"。", "！", "？"})
      ends_sentence_ = ends_sentence_ || gap.find(stop) != std::string_view::npos;
  }

  void count_units() {
    const bool first = found_.sentences.empty();
    found_.sentences.push_back(first ? 0 : found_.sentences.back() + (ends_sentence_ || ends_paragraph_ ? 1 : 0));
    found_.paragraphs.push_back(first ? 0 : found_.paragraphs.back() + (ends_paragraph_ ? 1 : 0));
    ends_sentence_ = ends_paragraph_ = after_stop_ = false;
  }

  Selection& selection_;
  Occurrences& found_;
  const Sequence& ignored_;
  const Deadline& deadline_;
  bool after_stop_ = false;
  bool ends_sentence_ = false;
  bool ends_paragraph_ = false;
};

}  // namespace

void Selection::read(const Item& item, const Sequence& ignored, const Deadline& deadline) {
  found.clear(terms.size());
  Reader(*this, ignored, deadline).read(item);
}

Item evaluate_contains(Evaluator& evaluator, const Expr& contains, const Focus& focus) {
  const std::shared_ptr<Selection> selection = Selection::of(evaluator, contains, focus);
  Sequence ignored;
  if (contains.args.size() > 2) {
    ignored = evaluator.all(contains.arg(2), focus);
    if (!std::all_of(ignored.begin(), ignored.end(), [](const Item& item) { return item.is_node(); })) {
      fail("XPTY0004", "'without content' takes nodes only");
    }
    sort_nodes(ignored);
  }
  double best = 0;
  const bool none_holds = evaluator.each(contains.arg(0), focus, [&](const Item& item) {
    if (item.is_node() && std::binary_search(ignored.begin(), ignored.end(), item, precedes)) return true;
    selection->read(item, ignored, evaluator.deadline());
    if (contains.code != kScored) return !selection->holds(evaluator.deadline());
    best = std::max(best, selection->score(evaluator.deadline()));
    return true;
  });
  return contains.code == kScored ? Item::floating(best) : Item::boolean(!none_holds);
}

}  // namespace mopsus::path
