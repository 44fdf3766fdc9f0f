#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "index/facet/counter.h"
#include "index/facet/dictionary.h"
#include "index/facet/row_set.h"

namespace mopsus::facet {

/// One dimension's values for each row. A row holds the number of its set of values, in as few bytes as will do, so
/// that many values to a record cost no more to count than one. A deep value's set has its ancestors too. Immutable.
class Column {
 public:
  /// The values' keys. Some may belong to hidden records alone.
  const std::shared_ptr<const Dictionary>& values() const { return values_; }
  bool deep() const { return deep_; }

  /// The values of the selected rows, in no set order. `counter` is empty before and after.
  std::vector<Counted> count(Selection& selection, Counter& counter) const;

  /// Those of `rows` that have any of these values.
  RowSet having(const RowSet& rows, std::span<const uint32_t> values) const;
  /// Whether any of `rows` has a value.
  bool has_any(const RowSet& rows) const;

  friend size_t memory_of(const Column& column);

 private:
  friend class ColumnBuilder;

  uint32_t set_count() const { return static_cast<uint32_t>(set_starts_.size() - 1); }
  std::span<const uint32_t> set(uint32_t number) const {
    return {set_values_.data() + set_starts_[number], set_values_.data() + set_starts_[number + 1]};
  }
  void count_rows(const std::vector<Row>& list, Counter& counter) const;
  /// The totals, less what `outside` has counted if there is one.
  std::vector<Counted> totals_without(const Counter* outside) const;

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
