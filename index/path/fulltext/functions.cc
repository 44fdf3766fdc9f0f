// The functions that the parser and the rewrites build full-text options and scores from.

#include <algorithm>
#include <map>
#include <set>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"
#include "index/path/evaluate/types.h"
#include "index/path/value/unicode.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

/// What is read from a document starts with an empty string, so that an empty document differs from none.
Item found_mark() { return Item::borrowed(""); }

bool stop_words_in(Call& call, Sink sink) {
  const Item document = call.node(0);
  Sequence words{found_mark()};
  document.tree().texts(document, [&](std::string_view text) {
    for (WordScanner scanner(text); scanner.next();) {
      words.push_back(Item::string(std::string(text.substr(scanner.begin(), scanner.end() - scanner.begin()))));
    }
  });
  return feed(words, sink);
}

/// Gives three strings for each synonym: its entry's term, its own, and their relationship.
bool thesaurus_in(Call& call, Sink sink) {
  static const NodeTest kSynonym{.type = Type::kElement, .local = "synonym"};
  static const NodeTest kTerm{.type = Type::kElement, .local = "term"};
  static const NodeTest kRelationship{.type = Type::kElement, .local = "relationship"};
  const Item document = call.node(0);
  const Tree& tree = document.tree();
  const auto child_text = [&](const Item& parent, const NodeTest& test) {
    Item child;
    tree.walk(parent, Axis::kChild, test, [&](const Item& found) { return !(child = found); });
    return Item::string(normalize_space(to_string(child).text()));
  };
  return feed({found_mark(), found_mark(), found_mark()}, sink) &&
         tree.walk(document, Axis::kDescendant, kSynonym, [&](const Item& synonym) {
           return sink(child_text(tree.parent(synonym), kTerm)) && sink(child_text(synonym, kTerm)) &&
                  sink(child_text(synonym, kRelationship));
         });
}

bool required_list(Call& call, Sink sink) {
  const Sequence strings = call.all(0);
  if (strings.empty()) {
    fail(call.string(2).text(),
         "no indexed document is named " + quoted(call.string(1).text()) + "; index it, or add it with 'mopsus put'");
  }
  return feed(strings, sink);
}

bool strings_except(Call& call, Sink sink) {
  std::set<std::string> dropped;
  for (const Item& word : call.all(1)) dropped.insert(lower_case(word.text()));
  return call.each(0, [&](const Item& word) { return dropped.contains(lower_case(word.text())) || sink(word); });
}

/// Gives pairs of a term and one that lies within the range of levels from it.
bool related_terms(Call& call, Sink sink) {
  const Sequence entries = call.all(0);
  const std::string relationship = lower_case(call.string(1).text());
  const Item least = call.size() > 2 ? call.one(2) : Item();
  const Item most = call.size() > 2 ? call.one(3) : Item();
  std::map<std::string, std::vector<std::string>> synonyms;
  for (size_t i = 0; i + 2 < entries.size(); i += 3) {
    if (entries[i].text().empty() || (!relationship.empty() && lower_case(entries[i + 2].text()) != relationship))
      continue;
    synonyms[lower_case(entries[i].text())].emplace_back(entries[i + 1].text());
  }
  for (const auto& [term, first_level] : synonyms) {
    std::set<std::string> seen{term};
    std::vector<std::string> level = first_level;
    for (int64_t depth = 1; !level.empty() && (!most || depth <= most.as_integer()); ++depth) {
      for (const std::string& related : std::exchange(level, {})) {
        call.evaluator().deadline().tick();
        if (!seen.insert(lower_case(related)).second) continue;
        const bool in_range = !least || depth >= least.as_integer();
        if (in_range && !(sink(Item::string(term)) && sink(Item::string(related)))) return false;
        const auto further = synonyms.find(lower_case(related));
        if (further != synonyms.end()) level.insert(level.end(), further->second.begin(), further->second.end());
      }
    }
  }
  return true;
}

Item mean_score(Call& call) {
  const Sequence scores = call.all(0);
  double sum = 0;
  for (const Item& score : scores) sum += score.as_double();
  return Item::floating(scores.empty() ? 0 : sum / static_cast<double>(scores.size()));
}

Item any_score(Call& call) {
  double score = 0;
  for (const Item& one : call.all(0)) score += (1 - score) * one.as_double();
  return Item::floating(score);
}

constexpr Function kFunctions[] = {
    {"#bound", 1, 1, "a", Yield::kNumber, [](Call& call) { return Item::integer(to_integer(call.one(0))); }},
    {"#stop-words-in", 1, 1, "i", Yield::kString, nullptr, stop_words_in},
    {"#thesaurus-in", 1, 1, "i", Yield::kString, nullptr, thesaurus_in},
    {"#required-list", 3, 3, "a", Yield::kString, nullptr, required_list},
    {"#strings-except", 2, 2, "a", Yield::kString, nullptr, strings_except},
    {"#related-terms", 2, 4, "a", Yield::kString, nullptr, related_terms},
    {"#mean-score", 1, 1, "a", Yield::kNumber, mean_score},
    {"#any-score", 1, 1, "a", Yield::kNumber, any_score},
};

}  // namespace

std::span<const Function> fulltext_functions() { return kFunctions; }

}  // namespace mopsus::path
