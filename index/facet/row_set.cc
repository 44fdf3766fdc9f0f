#include "index/facet/row_set.h"

namespace mopsus::facet {

void RowSet::add_range(Row begin, Row end) {
  for (; begin < end && begin % 64 != 0; ++begin) add(begin);
  for (; end - begin >= 64; begin += 64) words_[begin / 64] = UINT64_MAX;
  for (; begin < end; ++begin) add(begin);
}

uint32_t RowSet::count() const {
  uint32_t count = 0;
  for (const uint64_t word : words_) count += std::popcount(word);
  return count;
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
