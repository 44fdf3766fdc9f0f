#include "tests/trees/keyword_reference.h"

#include <algorithm>
#include <functional>
#include <map>

#include "index/text/words.h"

namespace mopsus::testing {
namespace {

using Kind = QueryTree::Kind;

QueryTree random_term(std::mt19937& random, const std::vector<std::string>& words) {
  const auto word = [&] { return words[below(random, 1 + below(random, words.size()))]; };
  QueryTree term;
  term.words = {word()};
  const uint32_t kind = below(random, 12);
  if (kind == 0) term.words[0] = term.words[0].substr(0, 1 + below(random, 2)) + "*";
  if (kind >= 1 && kind <= 3) term.words.push_back(word());
  if (kind >= 1 && kind <= 3 && below(random, 4) == 0) term.words.push_back(word());
  if (kind == 3) term.within = 1 + below(random, 4);
  if (below(random, 8) == 0) term.name = below(random, 2) == 0 ? "title" : "key";
  return term;
}

QueryTree random_part(std::mt19937& random, const std::vector<std::string>& words, int depth) {
  if (depth == 2 || below(random, 4) < (depth == 0 ? 1 : 3)) return random_term(random, words);
  QueryTree group;
  group.kind = below(random, 3) == 0 ? Kind::kAny : Kind::kAll;
  for (uint32_t count = 2 + below(random, 2); count > 0; --count)
    group.parts.push_back(random_part(random, words, depth + 1));
  if (group.kind == Kind::kAll && below(random, depth == 0 ? 5 : 12) == 0)
    group.excluded.push_back(random_part(random, words, 1));
  return group;
}

class Reference {
 public:
  Reference(const Tree& root, const QueryTree& query) : query_(query) {
    add(root, -1, "1");
    find_terms(query, true);
  }

  std::set<std::string> hits(SearchMode mode, const std::string& name) const {
    std::set<std::string> found;
    for (int element = 0; element < size(); ++element) {
      const int judged = mode == SearchMode::kFile ? 0 : element;
      if (is_hit(element, mode, name) && accepted(judged, mode)) found.insert(elements_[element].dewey);
    }
    return found;
  }

 private:
  struct Element {
    const Tree* tree;
    int parent;
    int end;
    std::string dewey;
    bool has_text;
  };

  struct Token {
    std::string word;
    int owner;
  };

  /// The text of the document, or one attribute.
  struct Line {
    std::string attribute;
    std::vector<Token> tokens;
  };

  using Counts = std::function<bool(int owner)>;

  int size() const { return static_cast<int>(elements_.size()); }
  bool inside(int element, int ancestor) const { return element >= ancestor && element < elements_[ancestor].end; }
  bool has_name(int element, const std::string& names) const {
    return ("|" + names + "|").find("|" + elements_[element].tree->name + "|") != std::string::npos;
  }
  Counts under(int element) const {
    return [this, element](int owner) { return inside(owner, element); };
  }

  void add(const Tree& tree, int parent, const std::string& dewey) {
    const int self = size();
    elements_.push_back({&tree, parent, 0, dewey, false});
    for (const auto& [name, value] : tree.attributes) {
      lines_.push_back({name, {}});
      for (const std::string& word : folded_words(value)) lines_.back().tokens.push_back({word, self});
    }
    int children = 0;
    for (const Tree& child : tree.children) {
      if (!child.name.empty()) add(child, self, dewey + "." + std::to_string(++children));
      if (child.text.find_first_not_of(" \n") != std::string::npos) elements_[self].has_text = true;
      for (const std::string& word : folded_words(child.text)) lines_[0].tokens.push_back({word, self});
    }
    elements_[self].end = size();
  }

  int common_ancestor(int a, int b) const {
    while (!inside(b, a)) a = elements_[a].parent;
    return a;
  }

  /// The owner of a match of `term` that starts at token `first`, or -1.
  int match_at(const QueryTree& term, const Line& line, size_t first) const {
    std::vector<std::string> missing = term.words;
    int owner = line.tokens[first].owner;
    int previous = owner;
    const size_t span = term.words.size() - 1 + (term.within > 0 ? term.within - 1 : 0);
    for (size_t at = first; at < line.tokens.size() && at <= first + span && !missing.empty(); ++at) {
      const Token& token = line.tokens[at];
      const auto matches = [&](const std::string& word) {
        return word.ends_with('*') ? token.word.starts_with(word.substr(0, word.size() - 1)) : token.word == word;
      };
      if (term.within == 0 && !matches(missing[0])) return -1;
      if (std::none_of(term.words.begin(), term.words.end(), matches)) {
        if (at == first) return -1;
        continue;
      }
      if (token.owner != previous && !elements_[common_ancestor(previous, token.owner)].has_text) return -1;
      previous = token.owner;
      owner = common_ancestor(owner, previous);
      if (const auto met = std::find_if(missing.begin(), missing.end(), matches); met != missing.end())
        missing.erase(met);
    }
    if (!missing.empty()) return -1;
    bool named = term.name.empty() || line.attribute == term.name;
    for (int above = owner; above >= 0; above = elements_[above].parent)
      named = named || elements_[above].tree->name == term.name;
    return named ? owner : -1;
  }

  void find_terms(const QueryTree& part, bool wanted) {
    for (const QueryTree& inner : part.parts) find_terms(inner, wanted);
    for (const QueryTree& inner : part.excluded) find_terms(inner, false);
    if (part.kind != Kind::kWords) return;
    if (wanted) wanted_.push_back(&part);
    std::vector<int>& owners = owners_[&part];
    for (const Line& line : lines_) {
      for (size_t first = 0; first < line.tokens.size(); ++first) {
        if (const int owner = match_at(part, line, first); owner >= 0) owners.push_back(owner);
      }
    }
  }

  bool is_true(const QueryTree& part, const Counts& counts, bool exclusions) const {
    if (part.kind == Kind::kWords) return std::any_of(owners_.at(&part).begin(), owners_.at(&part).end(), counts);
    const auto holds = [&](const QueryTree& inner) { return is_true(inner, counts, exclusions); };
    if (exclusions && std::any_of(part.excluded.begin(), part.excluded.end(), holds)) return false;
    return part.kind == Kind::kAll ? std::all_of(part.parts.begin(), part.parts.end(), holds)
                                   : std::any_of(part.parts.begin(), part.parts.end(), holds);
  }

  std::vector<const QueryTree*> held(const Counts& counts) const {
    std::vector<const QueryTree*> terms;
    std::copy_if(wanted_.begin(), wanted_.end(), std::back_inserter(terms),
                 [&](const QueryTree* term) { return is_true(*term, counts, false); });
    return terms;
  }

  /// With optional words, a term under any exclusion that is not itself under an OR still drops a hit.
  bool excluded(const QueryTree& part, int element) const {
    if (part.kind != Kind::kAll) return false;
    return std::any_of(part.excluded.begin(), part.excluded.end(),
                       [&](const QueryTree& inner) { return is_true(inner, under(element), true); }) ||
           std::any_of(part.parts.begin(), part.parts.end(),
                       [&](const QueryTree& inner) { return excluded(inner, element); });
  }

  bool accepted(int element, SearchMode mode) const {
    return mode == SearchMode::kMeet ? !excluded(query_, element) : is_true(query_, under(element), true);
  }

  bool is_hit(int element, SearchMode mode, const std::string& name) const {
    const auto satisfies = [&](int e) {
      return mode == SearchMode::kMeet ? !held(under(e)).empty() : is_true(query_, under(e), false);
    };
    if (!satisfies(element)) return false;
    std::vector<int> below;
    for (int e = element + 1; e < elements_[element].end; ++e) {
      if (satisfies(e) && (name.empty() || has_name(e, name))) below.push_back(e);
    }
    if (!name.empty()) return has_name(element, name) && below.empty();
    if (mode == SearchMode::kElca) {
      const Counts left = [&](int owner) {
        return inside(owner, element) &&
               std::none_of(below.begin(), below.end(), [&](int e) { return inside(owner, e); });
      };
      return is_true(query_, left, false);
    }
    if (mode != SearchMode::kMeet) return below.empty();

    if (element == 0) return !held([](int owner) { return owner == 0; }).empty();
    int top = element;
    while (elements_[top].parent != 0) top = elements_[top].parent;
    const auto all = held(under(top));
    return held(under(element)) == all &&
           std::none_of(below.begin(), below.end(), [&](int e) { return held(under(e)) == all; });
  }

  const QueryTree& query_;
  std::vector<Element> elements_;
  std::vector<Line> lines_ = {Line()};
  std::vector<const QueryTree*> wanted_;
  std::map<const QueryTree*, std::vector<int>> owners_;
};

}  // namespace

std::string QueryTree::text() const {
  std::string text;
  if (kind == Kind::kWords) {
    for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
    if (words.size() > 1) text = '"' + text + '"' + (within > 0 ? "~" + std::to_string(within) : "");
    return name.empty() ? text : name + ":" + text;
  }
  for (const QueryTree& part : parts) text += (text.empty() ? "" : kind == Kind::kAny ? " OR " : " ") + part.text();
  for (const QueryTree& part : excluded) text += " -" + part.text();
  return "(" + text + ")";
}

QueryTree random_query(std::mt19937& random, const std::vector<std::string>& words) {
  return random_part(random, words, 0);
}

std::set<std::string> reference_hits(const Tree& root, const QueryTree& query, SearchMode mode,
                                     const std::string& return_name) {
  return Reference(root, query).hits(mode, return_name);
}

}  // namespace mopsus::testing
