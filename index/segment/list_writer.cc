#include "index/segment/list_writer.h"

#include <algorithm>
#include <bit>

#include "index/segment/bit_packing.h"
#include "index/segment/varint.h"

namespace mopsus {

using format::kBlockSize;

void ListWriter::begin_list() {
  data_.resize(0);
  positions_.resize(0);
  lasts_.clear();
  skips_.clear();
  impacts_.clear();
  holder_counts_ = {};
}

void ListWriter::pack(std::span<const uint32_t> values) {
  uint32_t all = 0;
  for (const uint32_t value : values) all |= value;
  uint8_t* const out = data_.room(1 + values.size_bytes());
  *out = static_cast<uint8_t>(std::bit_width(all));
  data_.commit(pack_bits(values.data(), values.size(), *out, out + 1));
}

void ListWriter::add_block(std::span<const NodeId> nodes) {
  if (lasts_.empty()) data_.commit(put_varint(data_.room(kMaxVarintBytes), nodes[0]));
  uint32_t gaps[kBlockSize];
  gaps[0] = lasts_.empty() ? 0 : nodes[0] - lasts_.back() - 1;
  for (size_t i = 1; i < nodes.size(); ++i) gaps[i] = nodes[i] - nodes[i - 1] - 1;
  pack({gaps, nodes.size()});
  lasts_.push_back(nodes.back());
}

void ListWriter::write_nodes(std::span<const NodeId> nodes) {
  begin_list();
  std::vector<uint32_t> starts;
  for (size_t first = 0; first < nodes.size(); first += kBlockSize) {
    if (nodes.size() > kBlockSize) starts.push_back(static_cast<uint32_t>(data_.size()));
    add_block(nodes.subspan(first, std::min<size_t>(kBlockSize, nodes.size() - first)));
  }
  if (!starts.empty()) {
    starts.push_back(static_cast<uint32_t>(data_.size()));
    out_.append_records(std::span(lasts_));
    out_.append_records(std::span(starts));
  }
  out_.append(data_.view());
}

uint32_t ListWriter::write_word(std::span<const Occurrence> occurrences) {
  begin_list();
  const auto total = static_cast<uint32_t>(occurrences.size());
  const auto add_skip = [&](uint32_t before) {
    skips_.push_back({static_cast<uint32_t>(data_.size()), static_cast<uint32_t>(positions_.size()), before});
  };
  uint32_t postings = 0;
  for (uint32_t at = 0; at < total;) {
    const uint32_t before = at;
    add_skip(before);
    NodeId nodes[kBlockSize];
    uint32_t extra[kBlockSize];  // Each frequency less one.
    uint32_t count = 0;
    NodeId last = kEnd;

    for (; at < total; ++at) {
      const NodeId node = occurrences[at].node();
      const bool same = node == last;
      if (count == kBlockSize && !same) break;
      count += same ? 0 : 1;
      nodes[count - 1] = last = node;
      extra[count - 1] = same ? extra[count - 1] + 1 : 0;
    }
    add_positions(occurrences.subspan(before, at - before));
    postings += count;
    if (before > 0 || at < total) add_impacts({nodes, count}, extra, before);
    add_block({nodes, count});
    pack({extra, count});
  }

  if (lasts_.size() > 1) {
    add_skip(total);
    while (!holders_.empty()) leave_holder(total);
    LevelImpacts whole;
    for (const LevelImpacts& block : impacts_) {
      whole.upper.add(block.upper);
      whole.lower.add(block.lower);
    }
    const std::vector<uint64_t> bitmap = unit_bitmap(occurrences);
    holder_counts_.unit_bits = static_cast<uint32_t>(bitmap.size() * sizeof(uint64_t));
    impacts_.push_back(whole);
    out_.append_records(std::span(lasts_));
    out_.append_records(std::span(impacts_));
    out_.append_records(std::span(&holder_counts_, 1));
    out_.append_records(std::span(skips_));
    out_.append_records(std::span(bitmap));
  }
  out_.append(data_.view());
  out_.append(positions_.view());
  return postings;
}

/// A position is its offset, under its attribute's slot plus one. Both get the width that the block needs.
void ListWriter::add_positions(std::span<const Occurrence> occurrences) {
  const auto field = [](Position position) { return position.is_attribute() ? position.slot() + 1 : 0; };
  uint32_t offsets = 0, fields = 0;
  for (const Occurrence occurrence : occurrences) {
    offsets |= occurrence.position().offset();
    fields |= field(occurrence.position());
  }
  const uint32_t offset_bits = std::bit_width(offsets);
  const uint32_t field_bits = std::bit_width(fields);
  positions_.commit(put_varint(positions_.room(kMaxVarintBytes), field_bits * 32 + offset_bits));
  uint64_t codes[256];
  for (size_t first = 0; first < occurrences.size(); first += std::size(codes)) {
    const size_t count = std::min(std::size(codes), occurrences.size() - first);
    for (size_t i = 0; i < count; ++i) {
      const Position position = occurrences[first + i].position();
      codes[i] = uint64_t{field(position)} << offset_bits | position.offset();
    }
    positions_.commit(pack_bits(codes, count, offset_bits + field_bits, positions_.room(sizeof codes)));
  }
}

/// Only where the bitmap is small beside the list: no more than two bytes for each unit that has the word.
std::vector<uint64_t> ListWriter::unit_bitmap(std::span<const Occurrence> occurrences) const {
  const uint32_t units = ranks_.back().before + std::popcount(ranks_.back().starts);
  if (holder_counts_.top_level < units / 16) return {};
  std::vector<uint64_t> bitmap(units / 64 + 1);
  for (const Occurrence occurrence : occurrences) {
    const uint32_t unit = ranks_[occurrence.node() / 32].unit_of(occurrence.node());
    bitmap[unit / 64] |= uint64_t{1} << (unit % 64);
  }
  return bitmap;
}

/// Any ancestor of a posting can be a hit, so each counts towards the impacts of the block in which it starts.
void ListWriter::add_impacts(std::span<const NodeId> nodes, const uint32_t* extra, uint32_t occurrences_before) {
  const auto block = static_cast<uint32_t>(impacts_.size());
  impacts_.emplace_back();
  for (const NodeId node : nodes) __builtin_prefetch(&rows_[node]);
  uint32_t occurrences = occurrences_before;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const NodeId node = nodes[i];
    while (!holders_.empty() && holders_.back().end <= node) leave_holder(occurrences);
    const NodeId known = holders_.empty() ? kEnd : holders_.back().node;
    const size_t depth = holders_.size();
    const NodeId previous = i > 0 ? nodes[i - 1] : lasts_.empty() ? kEnd : lasts_.back();
    holder_counts_.smallest += known != kEnd && known == previous ? 0 : 1;
    holder_counts_.top_level += depth <= 1 && rows_[node].parent != kEnd ? 1 : 0;
    NodeId holder = node;
    if (rows_[node].end == node + 1) {
      (rows_[node].upper ? impacts_.back().upper : impacts_.back().lower).add(extra[i] + 1, rows_[node].length);
      holder = rows_[node].parent;
    }
    for (; holder != known; holder = rows_[holder].parent) {
      holders_.push_back({holder, rows_[holder].end, rows_[holder].length, occurrences, block});
    }
    std::reverse(holders_.begin() + static_cast<ptrdiff_t>(depth), holders_.end());
    occurrences += extra[i] + 1;
  }
}

void ListWriter::leave_holder(uint32_t occurrences) {
  const Holder& holder = holders_.back();
  LevelImpacts& block = impacts_[holder.first_block];
  (holders_.size() <= 2 ? block.upper : block.lower).add(occurrences - holder.occurrences_before, holder.length);
  holders_.pop_back();
}

}  // namespace mopsus
