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
}

/// `extras` has each frequency less one, or is null for a list of plain elements.
void ListWriter::add_block(std::span<const NodeId> nodes, const uint32_t* extras) {
  const size_t count = nodes.size();
  uint32_t gaps[kBlockSize];
  uint32_t all_gaps = gaps[0] = lasts_.empty() ? 0 : nodes[0] - lasts_.back() - 1;
  for (size_t i = 1; i < count; ++i) all_gaps |= gaps[i] = nodes[i] - nodes[i - 1] - 1;
  uint32_t all_extras = 0;
  for (size_t i = 0; extras != nullptr && i < count; ++i) all_extras |= extras[i];
  const uint32_t width = std::bit_width(all_gaps), extra_width = std::bit_width(all_extras);

  uint8_t* out = data_.room(2 + kMaxVarintBytes + 2 * sizeof gaps);
  *out++ = static_cast<uint8_t>(width | std::min(extra_width, format::kWideFrequencies) << format::kGapWidthBits);
  if (extra_width >= format::kWideFrequencies) *out++ = static_cast<uint8_t>(extra_width);
  if (lasts_.empty()) {
    out = put_varint(out, nodes[0] >> width);
    gaps[0] = nodes[0] & ((1U << width) - 1);
  }
  out = pack_bits(gaps, count, width, out);
  data_.commit(extra_width > 0 ? pack_bits(extras, count, extra_width, out) : out);
  lasts_.push_back(nodes.back());
}

void ListWriter::write_nodes(std::span<const NodeId> nodes) {
  begin_list();
  std::vector<uint32_t> starts;
  for (size_t first = 0; first < nodes.size(); first += kBlockSize) {
    if (nodes.size() > kBlockSize) starts.push_back(static_cast<uint32_t>(data_.size()));
    add_block(nodes.subspan(first, std::min<size_t>(kBlockSize, nodes.size() - first)), nullptr);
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
    NodeId nodes[kBlockSize + 1];
    uint32_t sums[kBlockSize + 1];
    uint32_t count = 0;
    for (NodeId last = kEnd; at < total; ++at) {
      const NodeId node = occurrences[at].node();
      nodes[count] = node;
      sums[count] = at;
      count += node != last ? 1 : 0;
      if (count > kBlockSize) break;
      last = node;
    }
    count = std::min(count, kBlockSize);
    sums[count] = at;
    add_positions(occurrences.subspan(before, at - before));
    postings += count;
    if (before == 0 && at < total) impacts_.begin_list(total);
    if (before > 0 || at < total) impacts_.add_block({nodes, count}, sums);
    for (uint32_t i = 0; i < count; ++i) sums[i] = sums[i + 1] - sums[i] - 1;
    add_block({nodes, count}, sums);
  }

  if (lasts_.size() > 1) {
    add_skip(total);
    write_skips();
  }
  out_.append(data_.view());
  out_.append(positions_.view());
  return postings;
}

/// A position is its offset, under its attribute's slot plus one. Both get the width that the block needs.
void ListWriter::add_positions(std::span<const Occurrence> occurrences) {
  const auto field = [](Position position) { return position.is_attribute() ? position.slot() + 1 : 0; };
  uint32_t offsets = 0, fields = 0;
  for (const Occurrence occurrence : occurrences) offsets |= occurrence.position().bits();
  if (Position::from_bits(offsets).is_attribute()) {
    offsets = 0;
    for (const Occurrence occurrence : occurrences) {
      offsets |= occurrence.position().offset();
      fields |= field(occurrence.position());
    }
  }
  const uint32_t offset_bits = std::bit_width(offsets);
  const uint32_t field_bits = std::bit_width(fields);
  positions_.commit(put_varint(positions_.room(kMaxVarintBytes), field_bits * 32 + offset_bits));
  uint64_t codes[256];
  for (size_t first = 0; first < occurrences.size(); first += std::size(codes)) {
    const size_t count = std::min(std::size(codes), occurrences.size() - first);
    for (size_t i = 0; i < count; ++i) {
      const Position position = occurrences[first + i].position();
      codes[i] = fields == 0 ? position.bits() : uint64_t{field(position)} << offset_bits | position.offset();
    }
    positions_.commit(pack_bits(codes, count, offset_bits + field_bits, positions_.room(sizeof codes)));
  }
}

void ListWriter::write_skips() {
  const bool with_champions = lasts_.size() >= format::kBlocksForChampions;
  impacts_.end_list(with_champions);
  out_.append_records(std::span(lasts_));
  out_.append_records(impacts_.impacts());
  if (with_champions) out_.append_records(std::span(&impacts_.champions(), 1));
  out_.append_records(std::span(&impacts_.summary(), 1));
  out_.append_records(std::span(skips_));
  impacts_.write_codes(out_);
}

}  // namespace mopsus
