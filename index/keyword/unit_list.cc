#include "index/keyword/unit_list.h"

#include <algorithm>
#include <bit>

#include "index/keyword/variant_union.h"
#include "index/segment/lanes.h"
#include "index/segment/vectorised.h"

namespace mopsus::keyword {

using format::kBlockSize;

UnitList::UnitList(const UnitTable& table, TermList& list, std::span<const UnitBits> within, bool with_owners,
                   const Deadline& deadline)
    : groups_(UnitBits::groups_for(table.size())) {
  const size_t room = size_t{list.size()} + 1;
  storage_ = std::make_unique_for_overwrite<uint32_t[]>(room * (with_owners ? 5 : 2));
  units_ = storage_.get();
  frequencies_ = units_ + room;
  if (with_owners) {
    starts_ = frequencies_ + room;
    owners_ = starts_ + room;
    sums_ = owners_ + room;
  }
  const UnitTable::Ranks ranks = table.ranks();
  for (uint32_t index = 0; index < list.block_count(); ++index) {
    deadline.tick();
    const ListBlock block = list.block(index, true);
    for (uint32_t first = 0; first < block.size; first += kBlockSize) {
      const uint32_t count = std::min(block.size - first, kBlockSize);
      uint32_t units[1 + kBlockSize];
      units[0] = size_ == 0 ? UINT32_MAX : units_[size_ - 1];
      ranks.map(block.nodes + first, count, units + 1);
      within.empty() ? add(block.nodes + first, units + 1, block.sums + first, count)
                     : add_within(within, block.nodes + first, units + 1, block.sums + first, count);
    }
  }
  // So far, each run has the occurrences before it.
  frequencies_[size_] = occurrences_;
  vectorised([frequencies = frequencies_, size = size_t{size_}] {
    for (size_t run = 0, end = size; run < end; ++run) frequencies[run] = frequencies[run + 1] - frequencies[run];
  });
  if (!with_owners) return;
  starts_[size_] = owner_count_;
  owners_[owner_count_] = kEnd;
  sums_[owner_count_] = occurrences_;
}

/// The unit of the last run stands before `units`.
void UnitList::add(const NodeId* nodes, const uint32_t* units, const uint32_t* sums, size_t count) {
  uint32_t firsts[kBlockSize];
  const size_t runs = lanes::where_different(units - 1, units, count, 0, firsts);
  lanes::pick(units, firsts, runs, units_ + size_);
  lanes::pick(sums, firsts, runs, frequencies_ + size_);
  if (owners_ != nullptr) {
    std::transform(firsts, firsts + runs, starts_ + size_, [before = owner_count_](uint32_t i) { return before + i; });
    std::copy_n(nodes, count, owners_ + owner_count_);
    std::copy_n(sums, count, sums_ + owner_count_);
    owner_count_ += count;
  }
  size_ += runs;
  occurrences_ = sums[count];
}

void UnitList::add_within(std::span<const UnitBits> within, const NodeId* nodes, uint32_t* units, const uint32_t* sums,
                          size_t count) {
  uint32_t kept[kBlockSize], places[kBlockSize];
  count = lanes::where_set(within[0].bytes(), units, count, kept);
  lanes::pick(units, kept, count, units);
  for (const UnitBits& bits : within.subspan(1)) {
    count = lanes::where_set(bits.bytes(), units, count, places);
    lanes::pick(units, places, count, units);
    lanes::pick(kept, places, count, kept);
  }
  if (count == 0) return;
  uint32_t kept_sums[kBlockSize + 1];
  uint32_t sum = kept_sums[0] = occurrences_;
#pragma clang loop unroll_count(4)
  for (size_t i = 0; i < count; ++i) kept_sums[i + 1] = sum += sums[size_t{kept[i]} + 1] - sums[kept[i]];
  if (owners_ != nullptr) lanes::pick(nodes, kept, count, kept);
  add(kept, units, kept_sums, count);
}

UnitList::UnitList(const Segment& segment, std::span<const PostingList> variants, const Deadline& deadline)
    : groups_(UnitBits::groups_for(segment.units().size())) {
  const UnpackedVariants postings(segment, variants, deadline);
  const size_t count = postings.size();
  storage_ = std::make_unique_for_overwrite<uint32_t[]>(2 * count);
  uint32_t* const units = units_ = storage_.get();
  frequencies_ = units_ + count;
  segment.units().ranks().map(postings.nodes(), count, units);

  // A byte for each unit is quick to clear. What does not fit in it is added afterwards.
  const auto bytes = std::make_unique<uint8_t[]>(segment.units().size());
  std::vector<std::pair<uint32_t, uint32_t>> carries;
  uint8_t* const sums = bytes.get();
  const uint32_t* const frequencies = postings.frequencies();
  size_t size = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t unit = units[size] = units[i];
    size += sums[unit] == 0 ? 1 : 0;
    uint32_t sum = sums[unit] + frequencies[i];
    if (sum > UINT8_MAX) [[unlikely]] {
      carries.emplace_back(unit, sum - 1);
      sum = 1;
    }
    sums[unit] = static_cast<uint8_t>(sum);
  }
  size_ = static_cast<uint32_t>(size);
  lanes::pick(sums, units, size, frequencies_);
  if (carries.empty()) return;
  std::sort(carries.begin(), carries.end());
  for (size_t run = 0; run < size; ++run) {
    auto carry = std::lower_bound(carries.begin(), carries.end(), std::pair(units[run], 0U));
    for (; carry != carries.end() && carry->first == units[run]; ++carry) frequencies_[run] += carry->second;
  }
}

void UnitList::index() {
  words_ = std::make_unique_for_overwrite<uint32_t[]>(4 * groups_);
  uint32_t* const words = words_.get();
  uint32_t* const ranks = words + 2 * groups_;
  std::fill(words, ranks, 0);
  bits_ = {words, ranks};
  vectorised([words, ranks, units = units_, size = size_] {
    for (size_t run = size; run-- > 0;) {
      const uint32_t unit = units[run];
      words[unit / 32] |= 1U << (unit % 32);
      ranks[unit / 32] = static_cast<uint32_t>(run);
    }
  });
}

uint32_t UnitList::count(uint32_t unit, NodeRange element) {
  if (bits().has(unit) == 0) return 0;
  const uint32_t run = std::min(bits_.rank(unit), size_ - 1);
  if (owners_ == nullptr) return frequencies_[run];
  const NodeId* const end = owners_ + starts_[run + 1];
  const NodeId* const first = std::lower_bound<const NodeId*>(owners_ + starts_[run], end, element.begin);
  return sums_[std::lower_bound(first, end, element.end) - owners_] - sums_[first - owners_];
}

}  // namespace mopsus::keyword
