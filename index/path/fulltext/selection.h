#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "index/path/evaluate/evaluator.h"
#include "index/path/fulltext/term.h"

namespace mopsus::path {

/// A full-text selection with all its values worked out. Its leaves are phrases, whose op is kWords.
struct Selector {
  Op op = Op::kWords;
  Unit unit = Unit::kWords;
  int64_t least = INT64_MIN;  ///< The range of kTimes or kDistance; a window's size is `most`.
  int64_t most = INT64_MAX;
  double weight = 1;
  uint32_t first_term = 0;  ///< A phrase is Selection::terms from here on. One without terms matches nothing.
  uint32_t term_count = 0;
  uint32_t query_place = 0;  ///< What `ordered` compares.
  std::vector<Selector> parts = {};
};

/// Where a selection's terms stand in one searched item. It is filled from the item's text or from the index.
struct Occurrences {
  uint32_t length = 0;                     ///< In words.
  std::vector<Vector<uint32_t>> of_term;   ///< Rising. Empty for a term that takes any word.
  Vector<uint32_t> sentences, paragraphs;  ///< Of each word, if the selection counts in them.

  void clear(size_t terms);
};

struct Selection {
  /// The selection of a kContains expression. It is made anew only once something that it reads has changed.
  static std::shared_ptr<Selection> of(Evaluator& evaluator, const Expr& contains, const Focus& focus);

  /// Whether the index's positions are too little to decide it.
  bool needs_text() const;

  /// Finds the terms in an item, leaving out the subtrees of `ignored`, which are in document order.
  void read(const Item& item, const Sequence& ignored, const Deadline& deadline);

  // These judge `found`.
  bool holds(const Deadline& deadline) const;
  /// From 0 to 1, and 0 unless it holds. It depends on the item alone, not on the other documents.
  double score(const Deadline& deadline) const;

  Selector root;
  std::vector<Term> terms;
  bool counts_sentences = false;  ///< Or paragraphs.
  Occurrences found;
};

}  // namespace mopsus::path
