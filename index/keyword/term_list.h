#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "index/segment/segment.h"

namespace mopsus::keyword {

/// The owners of a term that has no stored list of its own: a phrase, a range, or a word with several variants.
class GatheredList {
 public:
  /// More owners than this, in one segment, are refused. They take 8 bytes each.
  static constexpr size_t kMaxOwners = size_t{1} << 25;

  struct Posting {
    NodeId node;
    uint32_t frequency;
  };

  GatheredList() = default;
  /// As add() for each of them.
  explicit GatheredList(std::span<const Posting> postings);

  /// Owners come in document order; one may come several times in a row. Throws LimitExceeded.
  void add(NodeId owner, uint32_t frequency) {
    if (!nodes_.empty() && nodes_.back() == owner) {
      sums_.back() += frequency;
      return;
    }
    if (nodes_.size() == kMaxOwners) [[unlikely]] {
      refuse();
    }
    if (sums_.empty()) sums_.push_back(0);
    nodes_.push_back(owner);
    sums_.push_back(sums_.back() + frequency);
  }

  [[noreturn]] static void refuse();

 private:
  friend class TermList;

  std::vector<NodeId> nodes_;
  std::vector<uint32_t> sums_;  ///< One more than the nodes, once there are any.
};

/// A stretch of a term's list. `nodes[size]` is kEnd, and `sums[j] - sums[i]` counts the occurrences in [i, j).
struct ListBlock {
  const NodeId* nodes;
  const uint32_t* sums;  ///< Null if they were not asked for.
  uint32_t size;
  NodeId before;  ///< The owner before the stretch, or kEnd.
  bool is_last;
};

/// Where one term occurs in one segment. Questions may come in any order; those near the last one are cheapest.
class TermList {
 public:
  TermList(const Segment& segment, const PostingList& list);
  explicit TermList(GatheredList gathered);

  uint32_t size() const { return stored_ ? probe_.size() : static_cast<uint32_t>(gathered_.nodes_.size() - 1); }

  /// The first owner at or after `node`, or kEnd.
  NodeId first_from(NodeId node) {
    if (!stored_) return gathered_.nodes_[find_gathered(node)];
    // The first owner has kEnd before it, which wraps around to 0.
    return node >= probe_.previous() + 1 ? probe_.seek(node) : probe_.jump(node);
  }

  /// The owner before the one that first_from() last gave, or kEnd.
  NodeId previous() const {
    if (stored_) return probe_.previous();
    return at_ > 0 ? gathered_.nodes_[at_ - 1] : kEnd;
  }

  bool holds(NodeRange range) { return first_from(range.begin) < range.end; }

  /// How often the term occurs in these elements.
  uint32_t count(NodeRange range) {
    if (!holds(range)) return 0;
    if (!stored_) {
      const uint32_t before = gathered_.sums_[at_];
      return gathered_.sums_[find_gathered(range.end)] - before;
    }
    const uint32_t before = probe_.occurrences_before();
    probe_.seek(range.end);
    return probe_.occurrences_before() - before;
  }

  /// The stored list, if this is one with skip entries.
  const PostingCursor* skips() const { return stored_ && probe_.has_impacts() ? &probe_ : nullptr; }
  /// The stored list, wherever the last question left it; null for a gathered one.
  PostingCursor* stored() { return stored_ ? &probe_ : nullptr; }

  uint32_t block_count() const { return stored_ ? probe_.block_count() : 1; }

  /// Valid until the next call of block(); other questions leave it alone.
  ListBlock block(uint32_t index, bool with_sums);

 private:
  size_t find_gathered(NodeId node);

  bool stored_;
  size_t at_ = 0;
  GatheredList gathered_;
  PostingCursor probe_;
  std::optional<PostingCursor> walker_;
};

}  // namespace mopsus::keyword
