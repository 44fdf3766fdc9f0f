#include "index/keyword/leader_filter.h"

#include <numeric>
#include <utility>

namespace mopsus::keyword {
namespace {

using format::kBlockSize;

uint32_t clears(Hurdle hurdle, uint32_t frequency, float length) {
  return static_cast<float>(static_cast<int32_t>(frequency)) >= hurdle.fixed + hurdle.per_word * length ? 1 : 0;
}

float as_float(uint32_t length) { return static_cast<float>(static_cast<int32_t>(length)); }

}  // namespace

LeaderFilter::LeaderFilter(SegmentTerms& terms, size_t leader, bool owners_only)
    : nodes_(terms.segment().nodes()),
      units_(terms.segment().units()),
      owners_only_(owners_only),
      records_(terms.returned() != nullptr && terms.returned()->only_top_level()) {
  for (TermSet rest = records_ ? terms.plan().required & ~only(leader) : 0; rest != 0; rest = without_first(rest)) {
    if (const UnitPlanes planes = terms.unit_planes(first_term(rest))) required_.push_back(planes);
  }
}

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

std::span<const uint32_t> LeaderFilter::keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  uint32_t count = last - first;
  if (records_) {
    count = keep_records(block, first, last, hurdle);
    for (uint32_t i = 0; i < count; ++i) {
      nodes_.prefetch(block.nodes[kept_[i]]);
      nodes_.prefetch(block.nodes[kept_[i]] - 4);
    }
    return {kept_, count};
  }
  for (uint32_t i = first; i < last; ++i) nodes_.prefetch(block.nodes[i]);
  if (hurdle.fixed == 0) {
    std::iota(kept_, kept_ + count, first);
  } else {
    count = owners_only_ ? keep_owners(block, first, last, hurdle) : keep_any_level(block, first, last, hurdle);
  }
  return {kept_, count};
}

/// An owner with another owner below it is no hit by this leader alone, or has more than its own frequency.
uint32_t LeaderFilter::keep_owners(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const NodeTable nodes = nodes_;
  uint32_t count = 0;
  for (uint32_t i = first; i < last; ++i) {
    const NodeTable::Row row = nodes.row(block.nodes[i]);
    kept_[count] = i;
    count += clears(hurdle, block.sums[i + 1] - block.sums[i], as_float(row.length)) |
             (row.end > block.nodes[i] + 1 ? 1 : 0);
  }
  return count;
}

uint32_t LeaderFilter::keep_records(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const uint32_t size = last - first;
  uint32_t units[kBlockSize];
  units_.map({block.nodes + first, size}, units);
  uint32_t count = 1;
  kept_[0] = first;
  for (uint32_t i = 1; i < size; ++i) {
    kept_[count] = first + i;
    count += units[i] != units[i - 1] ? 1 : 0;
  }

  if (hurdle.fixed > 0 || !companions_.empty()) {
    const uint8_t* const lengths = units_.length_codes(units[0], units[size - 1]);
    uint32_t frequencies[kBlockSize];
    const uint32_t records = std::exchange(count, 0);
    uint32_t start = first;
    for (uint32_t record = 1; record < records; ++record) {
      const uint32_t next = kept_[record];
      kept_[count] = start;
      frequencies[count] = block.sums[next] - block.sums[start];
      count += clears(hurdle, frequencies[count], Impacts::ratio(lengths[units[start - first]]));
      start = next;
    }
    if (!companions_.empty())
      count = keep_accompanied({units, size}, first, count, frequencies, hurdle.with_companions);
    kept_[count++] = start;  // The last record may go on after this stretch, and is kept whatever it has here.
  }

  if (!companions_.empty()) return count;  // They include the required terms.
  for (const UnitPlanes planes : required_) {
    for (const uint32_t posting : std::span(kept_, std::exchange(count, 0))) {
      const uint32_t unit = units[posting - first];
      kept_[count] = posting;
      count += (planes.holders(unit / 64) >> (unit % 64)) & 1;
    }
  }
  return count;
}

uint32_t LeaderFilter::keep_accompanied(std::span<const uint32_t> units, uint32_t first, uint32_t count,
                                        const uint32_t* frequencies, float needed) {
  static constexpr auto kLargest = [] {
    std::array<float, 8> largest{};
    std::copy_n(UnitPlanes::kLargestFrequency.begin(), largest.size(), largest.begin());
    return largest;
  }();
  const uint8_t* const lengths = units_.length_codes(units.front(), units.back());
  // A pass for each step, so that the arithmetic runs in vectors.
  uint32_t unit[kBlockSize];
  float damping[kBlockSize], sum[kBlockSize], frequency[kBlockSize];
  for (uint32_t i = 0; i < count; ++i) {
    unit[i] = units[kept_[i] - first];
    damping[i] = damping_.fixed + damping_.per_word * Impacts::ratio(lengths[unit[i]]);
  }
  for (uint32_t i = 0; i < count; ++i) sum[i] = as_float(frequencies[i]) / (as_float(frequencies[i]) + damping[i]);
  for (const Companion companion : companions_) {
    if (companion.planes) {
      for (uint32_t i = 0; i < count; ++i) frequency[i] = kLargest[companion.planes.frequency_class(unit[i])];
    } else {
      for (uint32_t i = 0; i < count; ++i) frequency[i] = companion.frequencies[unit[i]];
    }
    const float if_absent = companion.required ? -1e9F : 0;
    for (uint32_t i = 0; i < count; ++i) {
      const float most = frequency[i] >= 255 ? 1 : frequency[i] / (frequency[i] + damping[i]);
      sum[i] += frequency[i] == 0 ? if_absent : companion.weight * std::min(companion.most_saturation, most);
    }
  }
  uint32_t kept = 0;
  for (uint32_t i = 0; i < count; ++i) {
    kept_[kept] = kept_[i];
    kept += sum[i] >= needed ? 1 : 0;
  }
  return kept;
}

/// Climbs from all postings together, a level at a time.
uint32_t LeaderFilter::keep_any_level(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  const NodeTable nodes = nodes_;
  NodeId at[kBlockSize + 1];
  uint32_t from[kBlockSize + 1];
  bool wanted[kBlockSize] = {};
  uint32_t climbing = last - first;
  std::copy_n(block.nodes + first, climbing, at);
  std::iota(from, from + climbing, first);
  const NodeId before = first > 0 ? block.nodes[first - 1] : block.before;
  while (climbing > 0) {
    for (uint32_t i = 0, size = std::exchange(climbing, 0); i < size; ++i) {
      const uint32_t posting = from[i];
      const NodeTable::Row row = nodes.row(at[i]);
      // Most elements hold one owner or two. One that holds more, or may, is kept.
      const uint32_t end = posting + (block.nodes[posting + 1] < row.end ? 2 : 1);
      const uint32_t open = (block.nodes[end] < row.end ? 1 : 0) | (end == block.size ? 1 : 0);
      const uint32_t keep = open | clears(hurdle, block.sums[end] - block.sums[posting], as_float(row.length));
      wanted[posting - first] = keep != 0;
      const NodeId previous = posting > first ? block.nodes[posting - 1] : before;
      at[climbing] = row.parent;
      from[climbing] = posting;
      climbing += ~keep & (static_cast<int32_t>(row.parent) > static_cast<int32_t>(previous) ? 1 : 0);
    }
  }
  uint32_t count = 0;
  for (uint32_t i = first; i < last; ++i) {
    kept_[count] = i;
    count += wanted[i - first] ? 1 : 0;
  }
  return count;
}

}  // namespace mopsus::keyword
