#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "index/segment/checked_bytes.h"
#include "index/segment/format.h"
#include "index/segment/ids.h"
#include "index/segment/impacts.h"
#include "index/segment/position.h"

namespace mopsus {

/// Walks nodes in document order. Starts on its first node and ends on kEnd.
template <typename T>
concept NodeCursor = requires(T cursor, NodeId target) {
  { cursor.node() } -> std::same_as<NodeId>;
  { cursor.next() } -> std::same_as<NodeId>;
  { cursor.seek(target) } -> std::same_as<NodeId>;  // first node >= target; never moves back
};

/// Where a list of elements is stored.
struct PostingList {
  uint64_t offset = 0;
  uint32_t count = 0;
  bool of_word = false;  ///< A word's list has frequencies, positions and impacts.
  /// A word that occurs once is stored in the dictionary alone, and has no offset.
  NodeId only_node = kEnd;
  Position only_position = Position::in_text(0);
};

/// How many hits a word has by itself, hidden documents included.
struct HolderCounts {
  uint32_t smallest = 0;   ///< Owners without an owner below them.
  uint32_t top_level = 0;  ///< Children of a root that hold the word.
};

/// Reads a sorted list of elements a block at a time. A word's list holds the elements that own the word.
/// It takes about a kilobyte, must not outlive its segment, and throws Corruption on damage.
class PostingCursor {
 public:
  /// An empty list.
  PostingCursor();
  PostingCursor(const CheckedBytes& bytes, const PostingList& list, uint32_t node_count);

  NodeId node() const { return nodes_[at_]; }

  /// Stays on kEnd once there.
  NodeId next() {
    if (++at_ >= filled_) [[unlikely]] {
      leave_block();
    }
    return node();
  }

  NodeId seek(NodeId target) {
    if (node() >= target) return node();
    if (nodes_[at_ + 1] >= target && at_ + 1 < filled_) return nodes_[++at_];
    return jump(target);
  }

  /// As seek(), but also moves back.
  NodeId jump(NodeId target);

  /// The node before this one, or kEnd on the first.
  NodeId previous() const { return at_ > 0 ? nodes_[at_ - 1] : before_block_; }

  uint32_t size() const { return list_.count; }

  /// How many nodes come before this one; size() at the end.
  uint32_t index() const { return block_ * format::kBlockSize + at_; }

  /// This node and the rest of its block; empty at the end. Step over them with next_block().
  std::span<const NodeId> rest_of_block() const { return {nodes_ + at_, filled_ - at_}; }
  NodeId next_block() {
    leave_block();
    return node();
  }

  // The rest is for the lists of words.

  /// How often this element owns the word. Not at the end.
  uint32_t frequency() {
    if (!have_sums_) load_sums();
    return sums_[at_ + 1] - sums_[at_];
  }

  /// The sum of the frequencies of all nodes before this one.
  uint32_t occurrences_before() {
    if (!have_sums_) load_sums();
    return sums_[at_];
  }

  /// occurrences_before() of each of rest_of_block(), and then of the node after them.
  const uint32_t* occurrence_sums() {
    if (!have_sums_) load_sums();
    return sums_ + at_;
  }

  /// Replaces `out` with this element's positions, in order. Not at the end.
  void positions(std::vector<Position>& out);

  /// A list of one block has no skip entries, and so no impacts or holder counts.
  bool has_impacts() const { return blocks_ > 1; }
  uint32_t block_count() const { return blocks_; }
  uint32_t block() const { return block_; }
  NodeId block_last(uint32_t block) const { return load<NodeId>(lasts_ + size_t{block} * sizeof(NodeId)); }
  /// Covers the elements whose first occurrence of the word is in this block.
  Impacts block_impacts(uint32_t block) const { return load<Impacts>(impacts_ + size_t{block} * sizeof(Impacts)); }
  Impacts impacts() const { return block_impacts(blocks_); }
  HolderCounts holder_counts() const { return load<HolderCounts>(skips_ - sizeof(HolderCounts)); }
  /// Moves to the first node of a block.
  void load_block(uint32_t block);

 private:
  void leave_block();
  void load_sums();
  uint32_t find_block(NodeId target) const;

  const CheckedBytes* bytes_ = nullptr;
  PostingList list_;
  uint32_t node_count_ = 0;
  uint32_t blocks_ = 0;
  const uint8_t* lasts_ = nullptr;
  const uint8_t* impacts_ = nullptr;
  const uint8_t* skips_ = nullptr;
  uint64_t data_ = 0;

  uint32_t block_ = 0;
  uint32_t at_ = 0;
  uint32_t filled_ = 0;
  NodeId before_block_ = kEnd;
  bool have_sums_ = false;
  uint64_t frequencies_ = 0;      // Where the block's frequencies are.
  uint64_t positions_ = 0;        // Where its positions start.
  uint64_t position_offset_ = 0;  // Where the occurrence `position_index_` is.
  uint32_t position_index_ = 0;
  NodeId nodes_[format::kBlockSize + 16];  // Padded with kEnd.
  uint32_t sums_[format::kBlockSize + 16];
};

static_assert(NodeCursor<PostingCursor>);

}  // namespace mopsus
