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
    if (before == 0 && at < total) impacts_.begin_list();
    if (before > 0 || at < total) impacts_.add_block({nodes, count}, extra);
    add_block({nodes, count});
    pack({extra, count});
  }

  if (lasts_.size() > 1) {
    add_skip(total);
    write_skips(occurrences);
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

void ListWriter::write_skips(std::span<const Occurrence> occurrences) {
  const bool with_champions = lasts_.size() >= format::kBlocksForChampions;
  impacts_.end_list(with_champions);
  HolderCounts counts = impacts_.counts();
  // Planes are kept only where they are small beside the list.
  const std::vector<uint64_t> planes =
      counts.top_level >= unit_count_ / 10 ? unit_planes(occurrences) : std::vector<uint64_t>();
  counts.plane_bytes = static_cast<uint32_t>(planes.size() * sizeof(uint64_t));
  out_.append_records(std::span(lasts_));
  out_.append_records(impacts_.impacts());
  if (with_champions) out_.append_records(std::span(&impacts_.champions(), 1));
  out_.append_records(std::span(&counts, 1));
  out_.append_records(std::span(skips_));
  out_.append_records(std::span(planes));
}

std::vector<uint64_t> ListWriter::unit_planes(std::span<const Occurrence> occurrences) const {
  constexpr uint8_t kClassOf[] = {0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 6, 7};
  std::vector<uint8_t> frequencies(size_t{unit_count_ / 64 + 1} * 64);
  for (const Occurrence occurrence : occurrences) {
    uint8_t& frequency = frequencies[ranks_[occurrence.node() / 32].unit_of(occurrence.node())];
    frequency += frequency + 1U < std::size(kClassOf) ? 1 : 0;
  }
  for (uint8_t& frequency : frequencies) frequency = kClassOf[frequency];
  std::vector<uint64_t> planes(UnitPlanes::words_for(unit_count_));
  for (size_t unit = 0; unit < frequencies.size(); unit += 8) {
    for (uint32_t plane = 0; plane < UnitPlanes::kPlanes; ++plane) {
      // The multiplication gathers the lowest bit of each byte into the top byte.
      const uint64_t bits = (load<uint64_t>(&frequencies[unit]) >> plane) & 0x0101010101010101;
      planes[unit / 64 * UnitPlanes::kPlanes + plane] |= (bits * 0x0102040810204080 >> 56) << (unit % 64);
    }
  }
  return planes;
}

}  // namespace mopsus
