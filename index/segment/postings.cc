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

struct PackedFrequencies {
  uint64_t offset;
  uint32_t width;
};

/// Reads a block's elements. `before` is kEnd for a list's first block.
inline PackedFrequencies unpack_nodes(const CheckedBytes& bytes, uint64_t offset, NodeId before, uint32_t count,
                                      uint32_t node_count, NodeId* nodes) {
  const uint8_t* const start = bytes.small(offset);
  const uint8_t* in = start + 1;
  const uint32_t width = *start % (1U << format::kGapWidthBits);
  uint32_t frequency_width = *start >> format::kGapWidthBits;
  if (frequency_width == format::kWideFrequencies) frequency_width = *in++;
  // The first element has its low bits in the place of a gap.
  if (before == kEnd) before = static_cast<uint32_t>(get_varint(in) << width) - 1;
  if (frequency_width > 31 || before + 1 >= node_count) bytes.fail("a block of postings has a bad header");
  offset += in - start;
  const size_t size = packed_size(count, width);
  unpacker().sums(bytes.range(offset, size), count, width, before, nodes);
  // Only wide gaps can add up to more than 32 bits.
  if (width > 24 && (nodes[0] < before + 1 || !std::is_sorted(nodes, nodes + count, std::less_equal<>())))
    bytes.fail("postings are out of order");
  return {offset + size, frequency_width};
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
        list.of_word ? size_t{blocks_ + 1} * sizeof(LevelImpacts) + champion_bytes(blocks_) + sizeof(ListSummary) : 0;
    const size_t skips = size_t{blocks_ + 1} * format::skip_size(list.of_word);
    lasts_ = bytes.range(list.offset, lasts + impacts + skips);
    impacts_ = lasts_ + lasts;
    skips_ = impacts_ + impacts;
    data_ += lasts + impacts + skips + (list.of_word ? summary().code_bytes : 0);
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
    const uint64_t offset =
        data_ + (blocks_ > 1 ? load<uint32_t>(skips_ + block * format::skip_size(list_.of_word)) : 0);
    const PackedFrequencies frequencies = unpack_nodes(*bytes_, offset, before_block_, filled_, node_count_, nodes_);
    frequencies_ = frequencies.offset;
    frequency_width_ = frequencies.width;
  }
  const NodeId last = nodes_[filled_ - 1];
  if (last >= node_count_ || (blocks_ > 1 && last != block_last(block))) bytes_->fail("postings name no element");
  if (filled_ < kBlockSize) std::fill_n(nodes_ + filled_, kBlockSize - filled_, kEnd);
  std::fill_n(nodes_ + kBlockSize, std::size(nodes_) - kBlockSize, kEnd);
}

void PostingCursor::leave_block() {
  if (block_ + 1 < blocks_) {
    load_block(block_ + 1);
  } else {
    at_ = filled_;
  }
}

uint32_t PostingCursor::find_block(NodeId target) const {
  if (block_ + 1 < blocks_ && target > block_last(block_) && target <= block_last(block_ + 1)) return block_ + 1;
  uint32_t low = 0;
  for (uint32_t count = blocks_; count > 1; count -= count / 2)
    low += (count / 2) & (0 - static_cast<uint32_t>(block_last(low + count / 2 - 1) < target));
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
    const uint32_t width = frequency_width_;
    const size_t size = packed_size(filled_, width);
    positions_ = frequencies_ + size;
    if (blocks_ > 1) {
      const auto skip = load<format::Skip>(skips_ + block_ * sizeof(format::Skip));
      sums_[0] = skip.occurrences_before;
      positions_ = data_ + load<uint32_t>(skips_ + blocks_ * sizeof(format::Skip)) + skip.positions;
    }
    unpacker().sums(bytes_->range(frequencies_, size), filled_, width, sums_[0], sums_ + 1);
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

void unpack_word(const CheckedBytes& bytes, const PostingList& list, uint32_t node_count, NodeId* nodes,
                 uint32_t* frequencies) {
  if (list.count > kBlockSize) {
    for (PostingCursor cursor(bytes, list, node_count); cursor.node() != kEnd; cursor.next_block()) {
      const std::span<const NodeId> block = cursor.rest_of_block();
      const uint32_t* const sums = cursor.occurrence_sums();
      nodes = std::copy(block.begin(), block.end(), nodes);
      frequencies = std::transform(sums + 1, sums + 1 + block.size(), sums, frequencies, std::minus<>());
    }
    return;
  }
  if (list.only_node != kEnd) {
    nodes[0] = list.only_node;
    frequencies[0] = 1;
  } else {
    const auto [offset, width] = unpack_nodes(bytes, list.offset, kEnd, list.count, node_count, nodes);
    unpacker().values(bytes.range(offset, packed_size(list.count, width)), list.count, width, frequencies);
    for (uint32_t first = 0; first < list.count; first += 8) {
      for (uint32_t& frequency : std::span<uint32_t, 8>(frequencies + first, 8)) ++frequency;
    }
  }
  if (nodes[list.count - 1] >= node_count) bytes.fail("postings name no element");
}

void PostingCursor::prefetch(NodeId target) const {
  if (blocks_ < 2 || !list_.of_word) return;
  const auto skip = load<format::Skip>(skips_ + find_block(target) * sizeof(format::Skip));
  const uint64_t positions = data_ + load<uint32_t>(skips_ + blocks_ * sizeof(format::Skip)) + skip.positions;
  for (uint32_t line = 0; line < 3 * 64; line += 64) {
    bytes_->prefetch(data_ + skip.data + line);
    bytes_->prefetch(positions + line);
  }
}

UnitCodes PostingCursor::unit_codes(uint32_t unit_count) const {
  const uint32_t size = has_impacts() ? summary().code_bytes : 0;
  if (size == 0) return {};
  if (size <= UnitCodes::index_bytes(unit_count)) bytes_->fail("a word's codes have a bad size");
  return {bytes_->range(data_ - size, size), size, unit_count};
}

bool PostingCursor::read_champions(Champions& champions) const {
  if (champion_bytes(blocks_) == 0) return false;
  champions = load<Champions>(skips_ - sizeof(ListSummary) - sizeof(Champions));
  return true;
}

}  // namespace mopsus
