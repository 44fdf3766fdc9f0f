#include "index/facet/column.h"

#include <algorithm>

#include "protocol/facet/types.h"

namespace mopsus::facet {
namespace {

/// How many of the listed rows have each set.
template <typename Rows>
std::vector<uint32_t> count_sets(const Rows& rows, const std::vector<Row>& list, uint32_t set_count) {
  // Neighbours often share a set, and an increment waits for the last one of the same counter. So there are four.
  const size_t lanes = list.size() > size_t{set_count} * 8 ? 4 : 1;
  std::vector<uint32_t> counts(set_count * lanes);
  size_t at = 0;
  for (; lanes == 4 && at + 4 <= list.size(); at += 4) {
    for (size_t lane = 0; lane < 4; ++lane) ++counts[lane * set_count + rows[list[at + lane]]];
  }
  for (; at < list.size(); ++at) ++counts[rows[list[at]]];
  for (size_t lane = 1; lane < lanes; ++lane) {
    for (size_t set = 0; set < set_count; ++set) counts[set] += counts[lane * set_count + set];
  }
  counts.resize(set_count);
  return counts;
}

}  // namespace

std::vector<Counted> nonzero(const std::vector<uint32_t>& counts) {
  std::vector<Counted> kept(counts.size() - std::count(counts.begin(), counts.end(), 0U) + 1);
  size_t size = 0;
  for (size_t value = 0; value < counts.size(); ++value) {
    kept[size] = {static_cast<uint32_t>(value), counts[value]};
    size += counts[value] != 0 ? 1 : 0;
  }
  kept.pop_back();
  return kept;
}

void combine(std::vector<Counted>& counts) {
  std::sort(counts.begin(), counts.end(), [](Counted a, Counted b) { return a.value < b.value; });
  size_t size = 0;
  for (const Counted counted : counts) {
    if (size > 0 && counts[size - 1].value == counted.value) {
      counts[size - 1].count += counted.count;
    } else {
      counts[size++] = counted;
    }
  }
  counts.resize(size);
}

void Column::add_set_counts(const std::vector<uint32_t>& set_counts, std::vector<uint32_t>& counts) const {
  for (uint32_t number = 1; number < set_count(); ++number) {
    for (const uint32_t value : set(number)) counts[value] += set_counts[number];
  }
}

/// Takes no time for the values that the rows do not have.
std::vector<Counted> Column::count_few(const std::vector<Row>& rows) const {
  std::vector<Counted> counts;
  counts.reserve(rows.size());
  std::visit(
      [&](const auto& sets) {
        for (const Row row : rows) {
          for (const uint32_t value : set(sets[row])) counts.push_back({value, 1});
        }
      },
      rows_);
  combine(counts);
  return counts;
}

std::vector<Counted> Column::count(Selection& selection) const {
  if (selection.count() == selection.rows().size()) return nonzero(totals_);
  const auto* uniform = std::get_if<Uniform>(&rows_);
  if (uniform == nullptr && !selection.lists_outside() && selection.count() < values_->size() / kSparse) {
    return count_few(selection.list());
  }
  std::vector<uint32_t> counts(values_->size());
  if (uniform != nullptr) {
    for (const uint32_t value : set(uniform->set)) counts[value] = selection.count();
    return nonzero(counts);
  }
  const std::vector<Row>& list = selection.list();
  std::visit(
      [&](const auto& rows) {
        if (list.size() > set_count()) return add_set_counts(count_sets(rows, list, set_count()), counts);
        for (const Row row : list) {
          for (const uint32_t value : set(rows[row])) ++counts[value];
        }
      },
      rows_);
  if (selection.lists_outside()) {
    for (size_t value = 0; value < counts.size(); ++value) counts[value] = totals_[value] - counts[value];
  }
  return nonzero(counts);
}

RowSet Column::having(const RowSet& rows, const std::vector<uint8_t>& wanted) const {
  const auto has_wanted = [&](uint32_t number) {
    const std::span<const uint32_t> values = set(number);
    return std::any_of(values.begin(), values.end(), [&](uint32_t value) { return wanted[value] != 0; });
  };
  if (const auto* uniform = std::get_if<Uniform>(&rows_)) return has_wanted(uniform->set) ? rows : RowSet(rows.size());
  return std::visit(
      [&](const auto& sets) {
        if (rows.count() < set_count()) return rows.where([&](Row row) { return has_wanted(sets[row]); });
        std::vector<uint8_t> wanted_sets(set_count());
        for (uint32_t number = 1; number < set_count(); ++number) wanted_sets[number] = has_wanted(number) ? 1 : 0;
        return rows.where([&](Row row) { return wanted_sets[sets[row]]; });
      },
      rows_);
}

size_t memory_of(const Column& column) {
  const size_t rows = std::visit(
      [](const auto& sets) -> size_t {
        if constexpr (requires { sets.size(); }) return sets.size() * sizeof sets[0];
        return 0;
      },
      column.rows_);
  return rows + column.values_->memory() +
         (column.set_starts_.size() + column.set_values_.size() + column.totals_.size()) * sizeof(uint32_t);
}

uint32_t ColumnBuilder::number(std::string_view key) {
  const uint32_t value = values_.add(key);
  if (value == single_sets_.size()) {
    single_sets_.push_back(0);
    column_.deep_ = column_.deep_ || key.find(kLevelSeparator) != std::string_view::npos;
  }
  return value;
}

uint32_t ColumnBuilder::add_gathered_set() {
  column_.set_values_.insert(column_.set_values_.end(), gathered_.begin(), gathered_.end());
  column_.set_starts_.push_back(static_cast<uint32_t>(column_.set_values_.size()));
  return column_.set_count() - 1;
}

void ColumnBuilder::assign(Row begin, Row end) {
  if (gathered_.empty()) return;
  uint32_t set = 0;
  if (gathered_.size() == 1) {
    uint32_t& single = single_sets_[gathered_.front()];
    if (single == 0) single = add_gathered_set();
    set = single;
  } else {
    std::sort(gathered_.begin(), gathered_.end());
    gathered_.erase(std::unique(gathered_.begin(), gathered_.end()), gathered_.end());
    const uint32_t larger =
        larger_sets_.add({reinterpret_cast<const char*>(gathered_.data()), gathered_.size() * sizeof(uint32_t)});
    if (larger == larger_set_numbers_.size()) larger_set_numbers_.push_back(add_gathered_set());
    set = larger_set_numbers_[larger];
  }
  for (Row row = begin; row < end; ++row) rows_[row] = set;
  gathered_.clear();
}

Column ColumnBuilder::finish() {
  std::vector<uint32_t> set_counts(column_.set_count());
  for (const uint32_t set : rows_) ++set_counts[set];
  column_.totals_.resize(values_.size());
  column_.add_set_counts(set_counts, column_.totals_);

  if (rows_.empty() || set_counts[rows_.front()] == rows_.size()) {
    column_.rows_ = Column::Uniform{rows_.empty() ? 0 : rows_.front()};
  } else if (column_.set_count() <= 1U << 8) {
    column_.rows_ = std::vector<uint8_t>(rows_.begin(), rows_.end());
  } else if (column_.set_count() <= 1U << 16) {
    column_.rows_ = std::vector<uint16_t>(rows_.begin(), rows_.end());
  } else {
    column_.rows_ = std::move(rows_);
  }
  column_.set_starts_.shrink_to_fit();
  column_.set_values_.shrink_to_fit();
  values_.shrink();
  column_.values_ = std::make_shared<const Dictionary>(std::move(values_));
  return std::move(column_);
}

}  // namespace mopsus::facet
