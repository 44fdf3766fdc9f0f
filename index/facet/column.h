#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "index/facet/dictionary.h"
#include "index/facet/row_set.h"

namespace mopsus::facet {

/// A value's number, and how many records have it.
struct Counted {
  uint32_t value;
  uint32_t count;
};

/// Sorting some counts is quicker than an array of all values if those are this many times more.
inline constexpr size_t kSparse = 32;

/// The values whose place in `counts` is not 0.
std::vector<Counted> nonzero(const std::vector<uint32_t>& counts);

/// Sorts by value, and adds up the counts of each.
void combine(std::vector<Counted>& counts);

/// One dimension's values for each row. A row holds the number of its set of values, in as few bytes as will do, so
/// that many values to a record cost no more to count than one. A deep value's set has its ancestors too. Immutable.
class Column {
 public:
  /// The values' keys. Some may belong to hidden records alone.
  const std::shared_ptr<const Dictionary>& values() const { return values_; }
  bool deep() const { return deep_; }

  /// The values of the selected rows, in the order of their numbers.
  std::vector<Counted> count(Selection& selection) const;

  /// Those of `rows` that have a value whose place in `wanted` is 1.
  RowSet having(const RowSet& rows, const std::vector<uint8_t>& wanted) const;

  friend size_t memory_of(const Column& column);

 private:
  friend class ColumnBuilder;

  uint32_t set_count() const { return static_cast<uint32_t>(set_starts_.size() - 1); }
  std::span<const uint32_t> set(uint32_t number) const {
    return {set_values_.data() + set_starts_[number], set_values_.data() + set_starts_[number + 1]};
  }
  std::vector<Counted> count_few(const std::vector<Row>& rows) const;
  void add_set_counts(const std::vector<uint32_t>& set_counts, std::vector<uint32_t>& counts) const;

  /// Stands for the rows' numbers where all are the same.
  struct Uniform {
    uint32_t set;
    uint32_t operator[](Row) const { return set; }
  };

  std::shared_ptr<const Dictionary> values_;
  bool deep_ = false;
  std::vector<uint32_t> set_starts_ = {0, 0};  ///< Set 0 is the empty one.
  std::vector<uint32_t> set_values_;
  std::variant<Uniform, std::vector<uint8_t>, std::vector<uint16_t>, std::vector<uint32_t>> rows_;
  std::vector<uint32_t> totals_;  ///< For each value, over all rows.
};

/// Takes the rows in any order, each at most once.
class ColumnBuilder {
 public:
  explicit ColumnBuilder(uint32_t rows) : rows_(rows) {}

  /// The number of a value's key.
  uint32_t number(std::string_view key);

  /// Adds a value to those gathered for the next row. It may be there already.
  void gather(uint32_t value) {
    if (gathered_.empty() || gathered_.back() != value) gathered_.push_back(value);
  }

  /// Gives the gathered values to the rows [begin, end), and starts gathering anew.
  void assign(Row begin, Row end);

  Column finish();

 private:
  uint32_t add_gathered_set();

  Column column_;
  Dictionary values_;
  std::vector<uint32_t> rows_;
  std::vector<uint32_t> gathered_;
  std::vector<uint32_t> single_sets_;  ///< For each value, the set of it alone; 0 before there is one.
  Dictionary larger_sets_;
  std::vector<uint32_t> larger_set_numbers_;
};

}  // namespace mopsus::facet
