#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace mopsus::facet {

/// A record's place among those of one segment, in document order.
using Row = uint32_t;

/// A bit for each row. Sets that are combined have the same size.
class RowSet {
 public:
  RowSet() = default;
  explicit RowSet(uint32_t size) : words_(size / 64 + 1), size_(size) {}

  uint32_t size() const { return size_; }
  size_t memory() const { return words_.size() * sizeof(uint64_t); }

  bool has(Row row) const { return ((words_[row / 64] >> (row % 64)) & 1) != 0; }
  void add(Row row) { words_[row / 64] |= uint64_t{1} << (row % 64); }
  void add_range(Row begin, Row end);
  /// Adds those of the `count` rows from `row` on whose bits are set in `bits`, from its bit `first` on.
  void add_bits(Row row, const std::vector<uint64_t>& bits, uint32_t first, uint32_t count);

  uint32_t count() const;
  bool empty() const;
  RowSet& operator&=(const RowSet& other);
  RowSet& operator|=(const RowSet& other);
  RowSet& operator-=(const RowSet& other);
  RowSet complement() const;

  /// `count` must be count().
  std::vector<Row> list(size_t count) const;

  template <typename Visit>
  void each(const Visit& visit) const {
    for (size_t i = 0; i < words_.size(); ++i) {
      for (uint64_t word = words_[i]; word != 0; word &= word - 1)
        visit(static_cast<Row>(i * 64 + std::countr_zero(word)));
    }
  }

  /// The rows that `accepts` accepts.
  template <typename Accepts>
  RowSet where(const Accepts& accepts) const {
    RowSet kept(size_);
    for (size_t i = 0; i < words_.size(); ++i) {
      const auto first = static_cast<Row>(i * 64);
      uint64_t passed = 0;
      if (words_[i] == UINT64_MAX) {
#pragma GCC unroll 16
        for (uint32_t bit = 0; bit < 64; ++bit) passed |= uint64_t{accepts(first + bit)} << bit;
      } else {
        for (uint64_t word = words_[i]; word != 0; word &= word - 1) {
          passed |= uint64_t{accepts(first + std::countr_zero(word))} << std::countr_zero(word);
        }
      }
      kept.words_[i] = passed;
    }
    return kept;
  }

 private:
  std::vector<uint64_t> words_;
  uint32_t size_ = 0;
};

/// Rows to be counted in many columns. Of the rows inside and those outside, it lists the fewer.
class Selection {
 public:
  explicit Selection(RowSet rows) : rows_(std::move(rows)), count_(rows_.count()) {}

  const RowSet& rows() const { return rows_; }
  uint32_t count() const { return count_; }

  bool lists_outside() const { return count_ > rows_.size() / 2; }
  /// Made on first use.
  const std::vector<Row>& list();

 private:
  RowSet rows_;
  uint32_t count_;
  std::vector<Row> list_;
};

}  // namespace mopsus::facet
