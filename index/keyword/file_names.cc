#include "index/keyword/file_names.h"

#include <algorithm>

#include "index/text/words.h"
#include "protocol/base/uri.h"

namespace mopsus::keyword {
namespace {

bool finds_names(const Plan& plan) { return plan.return_name.empty() || plan.return_name.starts_with('/'); }

/// The place of the term's first word among a name's words, or npos.
size_t find_term(const Plan& plan, const Term& term, const std::vector<std::string>& words) {
  if (term.range || !term.names.empty()) return std::string::npos;
  const auto matches = [&](const std::string& found, uint32_t word) { return plan.matchers[word].matches(found); };
  if (term.within == 0) {
    const auto at = std::search(words.begin(), words.end(), term.words.begin(), term.words.end(), matches);
    return at == words.end() ? std::string::npos : at - words.begin();
  }
  for (auto first = words.begin(); first != words.end(); ++first) {
    const auto last =
        first + std::min<ptrdiff_t>(words.end() - first, static_cast<ptrdiff_t>(term.within + term.words.size() - 1));
    const bool all = std::all_of(term.words.begin(), term.words.end(), [&](uint32_t word) {
      const auto found = std::count_if(first, last, [&](const std::string& each) { return matches(each, word); });
      return found >= std::count(term.words.begin(), term.words.end(), word);
    });
    if (all) return first - words.begin();
  }
  return std::string::npos;
}

/// The roots whose names have the first word of one of `wanted`.
std::vector<NodeId> named_roots(SegmentTerms& terms, TermSet wanted) {
  const Plan& plan = terms.plan();
  std::vector<NodeId> roots;
  const auto take = [&](const PostingList& list) {
    for (PostingCursor cursor = terms.segment().postings(list); cursor.node() != kEnd; cursor.next())
      roots.push_back(cursor.node());
  };
  for (; wanted != 0; wanted = without_first(wanted)) {
    const Term& term = plan.query.terms[first_term(wanted)];
    if (term.names.empty())
      plan.matchers[term.words[0]].expand(terms.segment(), {&kFileNameMark, 1}, plan.deadline, std::cref(take));
  }
  std::sort(roots.begin(), roots.end());
  roots.erase(std::unique(roots.begin(), roots.end()), roots.end());
  return roots;
}

}  // namespace

TermSet name_terms(SegmentTerms& terms, const Document& document) {
  const Plan& plan = terms.plan();
  if (plan.wanted == 0 || !finds_names(plan)) return 0;
  if (terms.returned() != nullptr && !terms.returned()->named(terms.segment().nodes().path(document.nodes.begin)))
    return 0;
  const std::string name = uri_file_name(document.uri);
  const std::vector<std::string> words = folded_words(name);
  const size_t dot = name.rfind('.');
  const size_t stem_words =
      dot == std::string::npos || dot == 0 ? words.size() : folded_words(name.substr(0, dot)).size();
  TermSet all = 0;
  TermSet held = 0;
  TermSet in_stem = 0;
  for (size_t term = 0; term < plan.query.terms.size(); ++term) {
    const size_t at = find_term(plan, plan.query.terms[term], words);
    all |= only(term);
    if (at != std::string::npos) held |= only(term);
    if (at < stem_words) in_stem |= only(term);
  }
  const Formula& formula = plan.query.formula;
  if ((in_stem & plan.wanted) == 0 || !formula.wanted(held)) return 0;
  const TermSet content = terms.held(all, document.nodes);
  return formula.wanted(content) || !formula.accepts(held | content) ? 0 : held & plan.wanted;
}

std::vector<NameHit> name_hits(SegmentTerms& terms) {
  const Plan& plan = terms.plan();
  std::vector<NameHit> hits;
  if (!finds_names(plan)) return hits;
  const Segment& segment = terms.segment();
  for (const NodeId root : named_roots(terms, plan.required != 0 ? only(first_term(plan.required)) : plan.wanted)) {
    plan.deadline.tick();
    const DocumentIndex index = segment.document_of(root);
    if (!terms.view().mask->shows(index)) continue;
    if (const TermSet held = name_terms(terms, segment.document(index)); held != 0) hits.push_back({root, held});
  }
  return hits;
}

}  // namespace mopsus::keyword
