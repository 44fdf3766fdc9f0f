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
    if (const uint8_t* bitmap = terms.unit_bitmap(first_term(rest))) required_[required_count_++] = bitmap;
  }
}

std::span<const uint32_t> LeaderFilter::keep(const ListBlock& block, uint32_t first, uint32_t last, Hurdle hurdle) {
  uint32_t count = last - first;
  if (records_) {
    count = keep_records(block, first, last, hurdle);
    for (uint32_t i = 0; i < count; ++i) nodes_.prefetch(block.nodes[kept_[i]]);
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

  if (hurdle.fixed > 0) {
    // The last record may go on in the next block, and is kept whatever it has here.
    const uint8_t* const lengths = units_.length_codes(units[0], units[size - 1]);
    const uint32_t records = std::exchange(count, 0);
    uint32_t start = first;
    for (uint32_t record = 1; record < records; ++record) {
      const uint32_t next = kept_[record];
      kept_[count] = start;
      count += clears(hurdle, block.sums[next] - block.sums[start], Impacts::ratio(lengths[units[start - first]]));
      start = next;
    }
    kept_[count++] = start;
  }

  for (const uint8_t* bitmap : std::span(required_, required_count_)) {
    for (const uint32_t posting : std::span(kept_, std::exchange(count, 0))) {
      const uint32_t unit = units[posting - first];
      kept_[count] = posting;
      count += (bitmap[unit / 8] >> (unit % 8)) & 1;
    }
  }
  return count;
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
