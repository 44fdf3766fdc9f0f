#include "index/keyword/record_count.h"

#include <algorithm>

namespace mopsus::keyword {
namespace {

/// A bit for each of a segment's units.
class UnitSet {
 public:
  explicit UnitSet(const UnitTable& table) : table_(table), words_(table.size() / 64 + 1) {}

  uint64_t holders(size_t group) const { return words_[group]; }

  void add(std::span<const NodeId> nodes) {
    uint32_t units[format::kBlockSize];
    uint64_t* const words = words_.data();
    for (size_t first = 0; first < nodes.size(); first += std::size(units)) {
      const size_t count = std::min(std::size(units), nodes.size() - first);
      table_.map(nodes.subspan(first, count), units);
      for (size_t i = 0; i < count; ++i) words[units[i] / 64] |= uint64_t{1} << (units[i] % 64);
    }
  }

  void add(PostingCursor cursor, const Deadline& deadline) {
    for (; cursor.node() != kEnd; cursor.next_block()) {
      deadline.tick();
      add(cursor.rest_of_block());
    }
  }

  /// `other` is a UnitSet or UnitPlanes.
  template <typename Holders, typename Operation>
  void combine(const Holders& other, Operation operation) {
    uint64_t* const words = words_.data();
    for (size_t i = 0, size = words_.size(); i < size; ++i) words[i] = operation(words[i], other.holders(i));
  }

  std::vector<uint64_t> take() { return std::move(words_); }

 private:
  UnitTable table_;
  std::vector<uint64_t> words_;
};

void add_term(SegmentTerms& terms, size_t index, UnitSet& set) {
  const Term& term = terms.plan().query.terms[index];
  if (const UnitPlanes planes = terms.unit_planes(index)) return set.combine(planes, std::bit_or<>());
  if (term.words.size() == 1 && term.names.empty() && !terms.has_list(index)) {
    for (const PostingList& variant : terms.variants(term.words[0]))
      set.add(terms.segment().postings(variant), terms.plan().deadline);
    return;
  }
  TermList& list = terms.list(index);
  for (uint32_t i = 0; i < list.block_count(); ++i) {
    terms.plan().deadline.tick();
    const ListBlock block = list.block(i, false);
    set.add({block.nodes, block.size});
  }
}

/// `within` is what an "all" starts from.
UnitSet evaluate(SegmentTerms& terms, const Formula& formula, const UnitSet& within) {
  const UnitTable table = terms.segment().units();
  UnitSet result = formula.any ? UnitSet(table) : within;
  for (TermSet rest = formula.terms; rest != 0; rest = without_first(rest)) {
    if (formula.any) {
      add_term(terms, first_term(rest), result);
    } else if (const UnitPlanes planes = terms.unit_planes(first_term(rest))) {
      result.combine(planes, std::bit_and<>());
    } else {
      UnitSet holders(table);
      add_term(terms, first_term(rest), holders);
      result.combine(holders, std::bit_and<>());
    }
  }
  for (const Formula& part : formula.parts) {
    const UnitSet found = evaluate(terms, part, within);
    formula.any ? result.combine(found, std::bit_or<>()) : result.combine(found, std::bit_and<>());
  }
  for (const Formula& part : formula.excluded) {
    result.combine(evaluate(terms, part, within), [](uint64_t kept, uint64_t dropped) { return kept & ~dropped; });
  }
  if (formula.any) result.combine(within, std::bit_and<>());
  return result;
}

/// The visible elements of the name to return.
UnitSet returned_units(SegmentTerms& terms) {
  UnitSet set(terms.segment().units());
  for (const PathId path : terms.returned()->elements()) {
    PostingCursor cursor = terms.segment().paths().nodes(path);
    for (const NodeRange range : terms.view().mask->ranges()) {
      while (cursor.seek(range.begin) < range.end) {
        const std::span<const NodeId> rest = cursor.rest_of_block();
        const std::span<const NodeId> visible(rest.begin(), std::lower_bound(rest.begin(), rest.end(), range.end));
        set.add(visible);
        cursor.seek(visible.back() + 1);
      }
    }
  }
  return set;
}

}  // namespace

std::optional<std::vector<uint64_t>> mark_records(SegmentTerms& terms) {
  const Plan& plan = terms.plan();
  if (terms.returned() == nullptr || !terms.returned()->only_top_level() || plan.mode == SearchMode::kFile)
    return std::nullopt;

  // In steps of about a nanosecond: a look at one record, against a pass over every list and bitmap.
  const uint64_t bitmap_cost = terms.segment().units().size() / 64;
  uint64_t one_by_one = 0;
  uint64_t in_bulk = 2 * bitmap_cost;
  const TermSet cover = terms.cover();
  for (size_t term = 0; term < plan.query.terms.size(); ++term) {
    one_by_one += (cover & only(term)) != 0 ? 40 * terms.estimate(term) : 0;
    in_bulk += bitmap_cost + (terms.unit_planes(term) ? 0 : 3 * terms.estimate(term));
  }
  if (one_by_one < in_bulk) return std::nullopt;

  const std::string key = "units " + std::to_string(terms.view().mask->serial()) + terms.returned()->key();
  const auto returned = terms.segment().derived<UnitSet>(key, [&] { return returned_units(terms); });
  return evaluate(terms, plan.query.formula, *returned).take();
}

std::optional<uint64_t> count_records(SegmentTerms& terms) {
  const std::optional<std::vector<uint64_t>> marks = mark_records(terms);
  if (!marks) return std::nullopt;
  uint64_t count = 0;
  for (const uint64_t word : *marks) count += std::popcount(word);
  return count;
}

}  // namespace mopsus::keyword
