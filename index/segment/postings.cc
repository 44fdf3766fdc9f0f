#include "index/segment/postings.h"

#include <algorithm>

#include "index/segment/bit_packing.h"
#include "index/segment/list_format.h"
#include "index/segment/varint.h"

namespace mopsus {
namespace {

using format::kBlockSize;

/// How many of a block's nodes, padded with kEnd, are less than `target`. Two rounds of independent comparisons beat a
/// binary search, whose steps wait for each other.
uint32_t count_less(const NodeId* nodes, NodeId target) {
  uint32_t group = 0;
  for (uint32_t i = 15; i < kBlockSize; i += 16) group += nodes[i] < target ? 16 : 0;
  uint32_t less = group;
  for (uint32_t i = 0; i < 16; ++i) less += nodes[group + i] < target ? 1 : 0;
  return less;
}

size_t champion_bytes(uint32_t blocks) { return blocks >= format::kBlocksForChampions ? sizeof(Champions) : 0; }

}  // namespace

PostingCursor::PostingCursor() : have_sums_(true) {
  nodes_[0] = nodes_[1] = kEnd;
  sums_[0] = 0;
}

PostingCursor::PostingCursor(const CheckedBytes& bytes, const PostingList& list, uint32_t node_count)
    : PostingCursor() {
  bytes_ = &bytes;
  list_ = list;
  node_count_ = node_count;
  if (list.count > node_count) bytes.fail("a list is longer than the node table");
  blocks_ = format::blocks_for(list.count);
  data_ = list.offset;
  if (blocks_ > 1) {
    const size_t lasts = size_t{blocks_} * sizeof(NodeId);
    const size_t impacts =
        list.of_word ? size_t{blocks_ + 1} * sizeof(LevelImpacts) + champion_bytes(blocks_) + sizeof(HolderCounts) : 0;
    const size_t skips = size_t{blocks_ + 1} * format::skip_size(list.of_word);
    lasts_ = bytes.range(list.offset, lasts + impacts + skips);
    impacts_ = lasts_ + lasts;
    skips_ = impacts_ + impacts;
    data_ += lasts + impacts + skips + (list.of_word ? holder_counts().plane_bytes : 0);
  }
  if (blocks_ > 0) load_block(0);
}

void PostingCursor::load_block(uint32_t block) {
  at_ = 0;
  if (block == block_ && filled_ > 0) return;
  block_ = block;
  filled_ = std::min(kBlockSize, list_.count - block * kBlockSize);
  before_block_ = block == 0 ? kEnd : block_last(block - 1);
  have_sums_ = false;
  run_.packed_ = nullptr;

  if (list_.only_node != kEnd) {
    nodes_[0] = list_.only_node;
  } else {
    uint64_t offset = data_ + (blocks_ > 1 ? load<uint32_t>(skips_ + block * format::skip_size(list_.of_word)) : 0);
    const uint8_t* const start = bytes_->small(offset);
    const uint8_t* in = start;
    const uint32_t before = block == 0 ? static_cast<uint32_t>(get_varint(in)) - 1 : before_block_;
    const uint32_t width = *in++;
    if (width > 32 || before + 1 >= node_count_) bytes_->fail("a block of postings has a bad header");
    offset += in - start;
    const size_t size = packed_size(filled_, width);
    unpacker().sums(bytes_->range(offset, size), filled_, width, before, nodes_);
    frequencies_ = offset + size;
    // Only wide gaps can add up to more than 32 bits.
    if (width > 24 && (nodes_[0] < before + 1 || !std::is_sorted(nodes_, nodes_ + filled_, std::less_equal<>()))) {
      bytes_->fail("postings are out of order");
    }
  }
  const NodeId last = nodes_[filled_ - 1];
  if (last >= node_count_ || (blocks_ > 1 && last != block_last(block))) bytes_->fail("postings name no element");
  std::fill(nodes_ + filled_, std::end(nodes_), kEnd);
}

void PostingCursor::leave_block() {
  if (block_ + 1 < blocks_) {
    load_block(block_ + 1);
  } else {
    at_ = filled_;
  }
}

uint32_t PostingCursor::find_block(NodeId target) const {
  uint32_t low = 0;
  uint32_t high = block_;
  if (target > block_last(block_)) {
    low = high = block_ + 1;
    for (uint32_t step = 1; high < blocks_ - 1 && block_last(high) < target; step *= 4) {
      low = high + 1;
      high = std::min(high + step, blocks_ - 1);
    }
  }
  for (uint32_t count = high - low; count > 0;) {
    const uint32_t half = count / 2;
    const bool after = block_last(low + half) < target;
    low += after ? half + 1 : 0;
    count = after ? count - half - 1 : half;
  }
  return low;
}

NodeId PostingCursor::jump(NodeId target) {
  if (filled_ == 0) return kEnd;
  const bool later = target > nodes_[filled_ - 1] && block_ + 1 < blocks_;
  const bool earlier = block_ > 0 && target <= before_block_;
  if (later || earlier) {
    load_block(find_block(target));
    if (target > nodes_[filled_ - 1] && block_ + 1 < blocks_) bytes_->fail("skip entries are out of order");
  }
  at_ = count_less(nodes_, target);
  return node();
}

void PostingCursor::load_sums() {
  sums_[0] = 0;
  if (list_.only_node != kEnd || !list_.of_word) {
    for (uint32_t i = 0; i <= filled_; ++i) sums_[i] = block_ * kBlockSize + i;
  } else {
    const uint32_t width = *bytes_->small(frequencies_);
    if (width > 32) bytes_->fail("a block of frequencies has a bad header");
    const size_t size = packed_size(filled_, width);
    positions_ = frequencies_ + 1 + size;
    if (blocks_ > 1) {
      const auto skip = load<format::Skip>(skips_ + block_ * sizeof(format::Skip));
      sums_[0] = skip.occurrences_before;
      positions_ = data_ + load<uint32_t>(skips_ + blocks_ * sizeof(format::Skip)) + skip.positions;
    }
    unpacker().sums(bytes_->range(frequencies_ + 1, size), filled_, width, sums_[0], sums_ + 1);
    // Only wide frequencies can add up to more than 32 bits.
    if (sums_[filled_] <= sums_[0] || (width > 24 && !std::is_sorted(sums_, sums_ + filled_ + 1, std::less_equal<>())))
      bytes_->fail("a frequency is too high");
  }
  have_sums_ = true;
}

void PostingCursor::load_positions() {
  if (!have_sums_) load_sums();
  if (list_.only_node != kEnd) {
    const Position only = list_.only_position;
    run_.only_ = uint64_t{only.is_attribute() ? only.slot() + 1 : 0} << 31 | only.offset();
    run_.offset_bits_ = 31;
    run_.packed_ = bytes_->small(0);
    return;
  }
  const uint8_t* const start = bytes_->small(positions_);
  const uint8_t* in = start;
  const uint64_t widths = get_varint(in);
  const uint64_t count = sums_[filled_] - sums_[0];
  run_.offset_bits_ = widths % 32;
  run_.width_ = widths % 32 + widths / 32;
  if (widths / 32 > 12 || (run_.width_ == 0 && count > filled_)) bytes_->fail("a block of positions has a bad header");
  run_.packed_ = bytes_->range(positions_ + (in - start), packed_size(count, run_.width_));
}

void PostingCursor::positions(std::vector<Position>& out) {
  const PositionRun run = position_run();
  out.resize(run.size());
  for (uint32_t i = 0; i < run.size(); ++i) out[i] = run[i];
}

UnitPlanes PostingCursor::unit_planes(uint32_t unit_count) const {
  const uint32_t size = has_impacts() ? holder_counts().plane_bytes : 0;
  if (size == 0) return UnitPlanes();
  if (size != UnitPlanes::words_for(unit_count) * sizeof(uint64_t)) bytes_->fail("a word's planes have a bad size");
  return UnitPlanes(bytes_->range(data_ - size, size));
}

bool PostingCursor::read_champions(Champions& champions) const {
  if (champion_bytes(blocks_) == 0) return false;
  champions = load<Champions>(skips_ - sizeof(HolderCounts) - sizeof(Champions));
  return true;
}

}  // namespace mopsus
