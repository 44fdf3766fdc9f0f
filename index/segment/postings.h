#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "index/segment/champions.h"
#include "index/segment/checked_bytes.h"
#include "index/segment/format.h"
#include "index/segment/ids.h"
#include "index/segment/impacts.h"
#include "index/segment/position.h"
#include "index/segment/unit_codes.h"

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

/// The positions of a word in one element, in order. Valid as long as the segment.
class PositionRun {
 public:
  uint32_t size() const { return size_; }

  /// A number that grows by one from a word to the next, and never runs on from text or an attribute into another.
  uint64_t key(uint32_t index) const {
    const uint64_t bit = first_bit_ + uint64_t{index} * width_;
    const uint64_t code = ((load<uint64_t>(packed_ + bit / 8) >> (bit % 8)) & ((uint64_t{1} << width_) - 1)) | only_;
    return (code >> offset_bits_) << 32 | (code & ((uint64_t{1} << offset_bits_) - 1));
  }

  Position operator[](uint32_t index) const {
    const uint64_t found = key(index);
    const auto offset = static_cast<uint32_t>(found);
    return found == offset ? Position::in_text(offset)
                           : Position::in_attribute(static_cast<uint32_t>(found >> 32) - 1, offset);
  }

  /// For reading many at once: a position is stored as a code of width() bits, with its offset in the lowest
  /// offset_bits() and above them its attribute's slot plus one.
  uint32_t width() const { return width_; }
  uint32_t offset_bits() const { return offset_bits_; }
  /// Whether the codes can be unpacked from packed(), which they can if the run starts its block.
  bool is_packed() const { return first_bit_ == 0 && only_ == 0 && width_ <= 32; }
  const uint8_t* packed() const { return packed_; }

 private:
  friend class PostingCursor;

  const uint8_t* packed_ = nullptr;
  uint64_t first_bit_ = 0;
  uint64_t only_ = 0;  // The code of a word that occurs once.
  uint32_t size_ = 0;
  uint8_t width_ = 0;
  uint8_t offset_bits_ = 0;
};

/// What a word's long list says of itself as a whole, hidden documents included.
struct ListSummary {
  uint32_t smallest = 0;    ///< Owners without an owner below them.
  uint32_t top_level = 0;   ///< Children of a root that hold the word.
  uint32_t code_bytes = 0;  ///< The size of its UnitCodes.
  Impacts roots;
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

  /// Not at the end.
  PositionRun position_run() {
    if (run_.packed_ == nullptr) load_positions();
    PositionRun run = run_;
    run.first_bit_ = uint64_t{sums_[at_] - sums_[0]} * run.width_;
    run.size_ = sums_[at_ + 1] - sums_[at_];
    return run;
  }

  /// The positions of all of rest_of_block(), in a row. Not at the end.
  PositionRun block_positions() {
    PositionRun run = position_run();
    run.size_ = sums_[filled_] - sums_[at_];
    return run;
  }

  /// Replaces `out` with this element's positions, in order. Not at the end.
  void positions(std::vector<Position>& out);

  /// A list of one block has no skip entries, and so no impacts or summary.
  bool has_impacts() const { return blocks_ > 1; }
  uint32_t block_count() const { return blocks_; }
  uint32_t block() const { return block_; }
  NodeId block_last(uint32_t block) const { return load<NodeId>(lasts_ + size_t{block} * sizeof(NodeId)); }
  /// Covers the elements whose first occurrence of the word is in this block, champions aside.
  LevelImpacts block_impacts(uint32_t block) const {
    return load<LevelImpacts>(impacts_ + size_t{block} * sizeof(LevelImpacts));
  }
  LevelImpacts impacts() const { return block_impacts(blocks_); }
  ListSummary summary() const { return load<ListSummary>(skips_ - sizeof(ListSummary)); }
  /// Only a very frequent word has them.
  UnitCodes unit_codes(uint32_t unit_count) const;
  /// False for a list too short to have them.
  bool read_champions(Champions& champions) const;
  /// Hints that the block of `target` is read soon, with its positions.
  void prefetch(NodeId target) const;
  /// Moves to the first node of a block.
  void load_block(uint32_t block);

 private:
  void leave_block();
  void load_sums();
  void load_positions();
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
  uint32_t frequency_width_ = 0;
  uint64_t frequencies_ = 0;               // Where the block's frequencies are.
  uint64_t positions_ = 0;                 // Where its positions start.
  PositionRun run_;                        // The block's, once loaded.
  NodeId nodes_[format::kBlockSize + 16];  // Padded with kEnd.
  uint32_t sums_[format::kBlockSize + 16];
};

static_assert(NodeCursor<PostingCursor>);

/// Writes a word's whole list, for less than a cursor takes if it is short. Both arrays need room for eight more.
void unpack_word(const CheckedBytes& bytes, const PostingList& list, uint32_t node_count, NodeId* nodes,
                 uint32_t* frequencies);

}  // namespace mopsus
