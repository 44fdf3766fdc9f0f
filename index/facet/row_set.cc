#include "index/facet/row_set.h"

#include <algorithm>

namespace mopsus::facet {
namespace {

__attribute__((always_inline)) inline uint32_t count_portably(const std::vector<uint64_t>& words) {
  uint32_t count = 0;
  for (const uint64_t word : words) count += __builtin_popcountll(word);
  return count;
}

#ifdef __x86_64__
__attribute__((target("popcnt"))) uint32_t count_fast(const std::vector<uint64_t>& words) {
  return count_portably(words);
}
#endif

}  // namespace

void RowSet::add_range(Row begin, Row end) {
  for (; begin < end && begin % 64 != 0; ++begin) add(begin);
  for (; end - begin >= 64; begin += 64) words_[begin / 64] = UINT64_MAX;
  for (; begin < end; ++begin) add(begin);
}

void RowSet::add_bits(Row row, const std::vector<uint64_t>& bits, uint32_t first, uint32_t count) {
  while (count > 0) {
    const uint32_t taken = std::min({count, 64 - row % 64, 64 - first % 64});
    words_[row / 64] |= ((bits[first / 64] >> (first % 64)) & (UINT64_MAX >> (64 - taken))) << (row % 64);
    row += taken;
    first += taken;
    count -= taken;
  }
}

uint32_t RowSet::count() const {
#ifdef __x86_64__
  static const bool fast = __builtin_cpu_supports("popcnt");
  if (fast) return count_fast(words_);
#endif
  return count_portably(words_);
}

RowSet& RowSet::operator&=(const RowSet& other) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
  return *this;
}

RowSet& RowSet::operator|=(const RowSet& other) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
  return *this;
}

RowSet& RowSet::operator-=(const RowSet& other) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] &= ~other.words_[i];
  return *this;
}

RowSet RowSet::complement() const {
  RowSet others(size_);
  others.add_range(0, size_);
  others -= *this;
  return others;
}

const std::vector<Row>& Selection::list() {
  const size_t size = lists_outside() ? rows_.size() - count_ : count_;
  if (list_.size() == size) return list_;
  list_.resize(size);
  Row* next = list_.data();
  const auto append = [&](Row row) { *next++ = row; };
  if (lists_outside()) {
    rows_.complement().each(append);
  } else {
    rows_.each(append);
  }
  return list_;
}

}  // namespace mopsus::facet
