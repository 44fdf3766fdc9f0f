#include "index/keyword/leader_filter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace mopsus::keyword {
namespace {

using format::kBlockSize;

/// Stands for a frequency that is not known.
constexpr float kVeryOften = 1e9F;

constexpr auto kLargestOfClass = [] {
  std::array<float, UnitPlanes::kLargestFrequency.size()> largest{};
  std::copy_n(UnitPlanes::kLargestFrequency.begin(), largest.size(), largest.begin());
  return largest;
}();

uint32_t bit(bool condition) { return condition ? 1 : 0; }
float as_float(uint32_t count) { return static_cast<float>(static_cast<int32_t>(count)); }
uint32_t clears(Hurdle hurdle, float frequency, float length) {
  return bit(frequency >= hurdle.fixed + hurdle.per_word * length);
}

}  // namespace

std::vector<uint8_t> unit_frequencies(SegmentTerms& terms, size_t term) {
  const UnitTable table = terms.segment().units();
  std::vector<uint8_t> frequencies(table.size());
  uint8_t* const out = frequencies.data();
  TermList& list = terms.list(term);
  uint32_t units[kBlockSize];
  uint32_t previous = UINT32_MAX;
  uint32_t before = 0;
  for (uint32_t index = 0; index < list.block_count(); ++index) {
    const ListBlock block = list.block(index, true);
    for (uint32_t first = 0; first < block.size; first += kBlockSize) {
      const uint32_t size = std::min(kBlockSize, block.size - first);
      table.map({block.nodes + first, size}, units);
      for (uint32_t i = 0; i < size; previous = units[i++]) {
        const uint32_t fresh = units[i] != previous ? UINT32_MAX : 0;
        before = (block.sums[first + i] & fresh) | (before & ~fresh);
        out[units[i]] = static_cast<uint8_t>(std::min(block.sums[first + i + 1] - before, 255U));
      }
    }
  }
  return frequencies;
}

LeaderFilter::LeaderFilter(SegmentTerms& terms, bool owners_only)
    : nodes_(terms.segment().nodes()),
      unit_table_(terms.segment().units()),
      owners_only_(owners_only),
      records_(terms.returned() != nullptr && terms.returned()->only_top_level()) {}

std::span<const uint32_t> LeaderFilter::keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  if (records_ || !companions_.empty()) unit_table_.map({block.nodes + first, last - first}, units_);
  if (records_) {
    keep_records(block, first, last, hurdle);
    for (const uint32_t posting : std::span(batch_.postings, batch_.size)) nodes_.prefetch(block.nodes[posting]);
    return {batch_.postings, batch_.size};
  }
  for (uint32_t i = first; i < last; ++i) nodes_.prefetch(block.nodes[i]);
  if (hurdle.fixed == 0 && companions_.empty()) {
    batch_.size = last - first;
    std::iota(batch_.postings, batch_.postings + batch_.size, first);
  } else if (owners_only_ && companions_.empty()) {
    keep_owners(block, first, last, hurdle);
  } else {
    keep_any_level(block, first, last, hurdle);
  }
  return {batch_.postings, batch_.size};
}

void LeaderFilter::keep_records(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const uint32_t size = last - first;
  uint32_t* const starts = batch_.postings;
  uint32_t records = 1;
  starts[0] = first;
  for (uint32_t i = 1; i < size; ++i) {
    starts[records] = first + i;
    records += bit(units_[i] != units_[i - 1]);
  }
  batch_.size = records;
  if (hurdle.fixed == 0 && companions_.empty()) return;

  const uint8_t* const lengths = unit_table_.length_codes(units_[0], units_[size - 1]);
  const uint32_t* const sums = block.sums;
  uint32_t count = 0;
  const auto add = [&](uint32_t start, float frequency) {
    const uint32_t unit = units_[start - first];
    const float length = Impacts::ratio(lengths[unit]);
    batch_.postings[count] = start;
    batch_.units[count] = unit;
    batch_.frequencies[count] = frequency;
    batch_.lengths[count] = length;
    count += clears(hurdle, frequency, length);
  };
  uint32_t start = first;
  for (uint32_t record = 1; record < records; ++record) {
    const uint32_t next = starts[record];
    add(start, as_float(sums[next] - sums[start]));
    start = next;
  }
  // The last record may go on after this stretch.
  add(start, last == block.size && block.is_last ? as_float(sums[last] - sums[start]) : kVeryOften);
  batch_.size = count;
  keep_accompanied(hurdle.with_companions);
}

/// An owner with elements below it may hold more than it owns, and is kept.
void LeaderFilter::keep_owners(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const NodeTable nodes = nodes_;
  uint32_t count = 0;
  for (uint32_t i = first; i < last; ++i) {
    const NodeTable::Row row = nodes.row(block.nodes[i]);
    batch_.postings[count] = i;
    count += clears(hurdle, as_float(block.sums[i + 1] - block.sums[i]), as_float(row.length)) |
             bit(row.end > block.nodes[i] + 1);
  }
  batch_.size = count;
}

/// Climbs from all postings together, a level at a time.
void LeaderFilter::keep_any_level(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const NodeTable nodes = nodes_;
  NodeId at[kBlockSize + 1];
  uint32_t from[kBlockSize + 1];
  uint8_t wanted[kBlockSize] = {};
  uint32_t climbing = last - first;
  std::copy_n(block.nodes + first, climbing, at);
  std::iota(from, from + climbing, first);
  const NodeId before = first > 0 ? block.nodes[first - 1] : block.before;
  const bool with_units = !companions_.empty();
  while (climbing > 0) {
    uint32_t count = 0;
    for (uint32_t i = 0, size = std::exchange(climbing, 0); i < size; ++i) {
      const uint32_t posting = from[i];
      const NodeTable::Row row = nodes.row(at[i]);
      // Most elements hold one owner or two. Of one that holds more, or may, the frequency is left open.
      const uint32_t end = posting + 1 + bit(block.nodes[posting + 1] < row.end);
      const uint32_t open = bit(block.nodes[end] < row.end) | bit(end == block.size);
      const float frequency = as_float((block.sums[end] - block.sums[posting]) | open << 30);
      const uint32_t cleared = clears(hurdle, frequency, as_float(row.length));
      const uint32_t is_root = bit(row.parent == kEnd);
      wanted[posting - first] |= cleared & is_root;
      batch_.postings[count] = posting;
      batch_.units[count] = with_units ? units_[posting - first] : 0;
      batch_.frequencies[count] = frequency;
      batch_.lengths[count] = as_float(row.length);
      count += cleared & ~is_root;

      const NodeId previous = posting > first ? block.nodes[posting - 1] : before;
      at[climbing] = row.parent;
      from[climbing] = posting;
      climbing += bit(!owners_only_) & bit(static_cast<int32_t>(row.parent) > static_cast<int32_t>(previous));
    }
    batch_.size = count;
    keep_accompanied(hurdle.with_companions);
    for (const uint32_t posting : std::span(batch_.postings, batch_.size)) wanted[posting - first] = 1;
  }
  uint32_t count = 0;
  for (uint32_t i = first; i < last; ++i) {
    batch_.postings[count] = i;
    count += wanted[i - first];
  }
  batch_.size = count;
}

/// A pass for each step, so that the arithmetic runs in vectors. Leaves only the batch's postings in use.
void LeaderFilter::keep_accompanied(float needed) {
  if (companions_.empty()) return;
  const uint32_t size = batch_.size;
  float damping[kBlockSize], sum[kBlockSize], frequency[kBlockSize];
  for (uint32_t i = 0; i < size; ++i) {
    damping[i] = damping_.fixed + damping_.per_word * batch_.lengths[i];
    sum[i] = batch_.frequencies[i] / (batch_.frequencies[i] + damping[i]);
  }
  for (const Companion& companion : companions_) {
    if (const UnitPlanes planes = companion.planes) {
      for (uint32_t i = 0; i < size; ++i) frequency[i] = kLargestOfClass[planes.frequency_class(batch_.units[i])];
    } else {
      for (uint32_t i = 0; i < size; ++i) frequency[i] = companion.frequencies[batch_.units[i]];
    }
    const float if_absent = companion.required ? -kVeryOften : 0;
    const float weight = companion.weight;
    const float most = companion.most_saturation;
    for (uint32_t i = 0; i < size; ++i) {
      const float found = frequency[i] + (frequency[i] >= 255 ? kVeryOften : 0);
      sum[i] += weight * std::min(most, found / (found + damping[i])) + (found == 0 ? if_absent : 0);
    }
  }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < size; ++i) {
    batch_.postings[kept] = batch_.postings[i];
    kept += bit(sum[i] >= needed);
  }
  batch_.size = kept;
}

}  // namespace mopsus::keyword
