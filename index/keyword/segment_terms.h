#pragma once

#include <memory>
#include <span>
#include <vector>

#include "index/keyword/phrase_matcher.h"
#include "index/keyword/plan.h"
#include "index/keyword/term_list.h"

namespace mopsus::keyword {

/// A wildcard, fuzzy or stemmed word with more visible variants than this in one segment is refused.
inline constexpr size_t kMaxVariants = 250'000;

/// A query's words looked up in one segment, and its terms' lists, each made when first needed.
class SegmentTerms {
 public:
  /// All three must outlive it.
  SegmentTerms(const Plan& plan, const SegmentView& view, const Tuning& tuning);
  ~SegmentTerms();

  const Plan& plan() const { return plan_; }
  const SegmentView& view() const { return view_; }
  const Segment& segment() const { return *view_.segment; }

  /// The paths of the name to return; null without one.
  const NamedPaths* returned() const { return returned_.get(); }

  /// How many visible elements own the word, summed over its variants.
  uint64_t owner_count(size_t word) const { return owner_counts_[word]; }
  std::span<const PostingList> variants(size_t word) const { return variants_[word]; }

  TermList& list(size_t term) { return terms_[term].list ? *terms_[term].list : make_list(term); }
  /// Whether list() is just a word's stored list, and so costs nothing to make.
  bool is_stored(size_t term) const;
  bool has_list(size_t term) const { return terms_[term].list != nullptr; }
  UnitPlanes unit_planes(size_t term) {
    return is_stored(term) ? list(term).stored()->unit_planes(segment().units().size()) : UnitPlanes();
  }
  const Scopes& scopes(size_t term) const { return terms_[term].scopes; }

  /// No fewer than the term's visible owners; known without making its list, except for a range.
  uint64_t estimate(size_t term);

  /// Which of these terms the elements hold.
  TermSet held(TermSet terms, NodeRange range);

  /// The cheapest terms of which every satisfying element holds one; none if no element can satisfy the query.
  TermSet cover();

  /// Adds where the term stands in one of its owners. Ranges and words with wildcards stand nowhere.
  void add_spots(size_t term, NodeId owner, std::vector<Spot>& out);

 private:
  struct Parts {
    Scopes scopes;
    std::unique_ptr<TermList> list;
    std::unique_ptr<PhraseMatcher> matcher;
  };

  struct Cover {
    TermSet terms;
    uint64_t cost;
  };

  void look_up(size_t word);
  TermList& make_list(size_t term);
  GatheredList gather(size_t term);
  PhraseMatcher& matcher(size_t term);
  Cover cover_of(const Formula& formula);

  const Plan& plan_;
  const SegmentView& view_;
  std::shared_ptr<const NamedPaths> returned_;
  std::vector<PostingList> lists_;
  std::vector<std::span<const PostingList>> variants_;
  std::vector<uint64_t> owner_counts_;
  std::vector<Parts> terms_;
  std::optional<TermSet> cover_;
};

}  // namespace mopsus::keyword
