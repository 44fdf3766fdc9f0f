#include "index/extract/tree/table_writer.h"

#include <algorithm>
#include <unordered_set>

#include "index/extract/markup/xml_name.h"
#include "index/extract/source/ascii.h"
#include "index/extract/tree/clean_text.h"

namespace mopsus::extract {
namespace {

constexpr size_t kRowsToJudge = 30;
constexpr uint32_t kMostNamedColumns = 4096;
constexpr size_t kLongestHeader = 160;
constexpr size_t kNoHeader = SIZE_MAX;

bool is_year(std::string_view text) {
  const int64_t year = parse_integer(text).value_or(0);
  return year >= 1800 && year <= 2200;
}

/// An amount, a date or a time.
bool is_figure(std::string_view text) {
  return std::any_of(text.begin(), text.end(), is_digit) &&
         text.find_first_not_of("0123456789 +-.,:/%$€£()T") == std::string_view::npos;
}

/// A month or a day in figures, with or without a time: 2024-01, 1/2024, 2024-01-31, 31.1.24.
bool is_date(std::string_view text) {
  text = text.substr(0, text.find_first_of(" T"));
  const size_t first = text.find_first_of("-/.");
  if (first == std::string_view::npos) return false;
  const char separator = text[first];
  size_t years = 0;
  size_t others = 0;
  while (!text.empty()) {
    const std::string_view part = take_until(text, separator);
    if (!is_year(part) && (part.size() > 2 || !parse_integer(part))) return false;
    ++(is_year(part) ? years : others);
  }
  return years <= 1 && (years + others == 3 || (years == 1 && others == 1 && separator != '.'));
}

}  // namespace

void TableWriter::cell(uint32_t column, std::string_view text) {
  std::string value = cleaned(text);
  if (!value.empty()) row_.cells.push_back({column, std::move(value)});
}

void TableWriter::end_row(uint64_t number) {
  if (row_.cells.empty()) return;
  row_.number = number;
  if (decided_) {
    write("row", row_);
  } else {
    waiting_.push_back(row_);
    if (waiting_.size() == kRowsToJudge) finish();
  }
  row_.cells.clear();
}

void TableWriter::finish() {
  if (decided_) return;
  decided_ = true;
  const size_t header = find_header();
  for (size_t i = 0; i < waiting_.size(); ++i) {
    write(header == kNoHeader || i > header ? "row" : i == header ? "header" : "caption", waiting_[i]);
    if (i == header) name_columns(waiting_[i]);
  }
  waiting_.clear();
}

/// The header is the first row that is about as wide as the table, provided that it reads as labels.
size_t TableWriter::find_header() const {
  if (waiting_.size() < 2) return kNoHeader;
  std::vector<size_t> widths;
  for (const Row& row : waiting_) widths.push_back(row.cells.size());
  std::sort(widths.begin(), widths.end());
  const size_t usual = widths[widths.size() * 3 / 4];

  // Dates are labels only above columns of something else.
  const auto count_date_labels = [&](size_t row) {
    std::unordered_set<uint32_t> columns;
    for (const Cell& cell : waiting_[row].cells) {
      if (is_figure(cell.text) && is_date(cell.text)) columns.insert(cell.column);
    }
    bool any_filled = false;
    for (size_t below = row + 1; below < waiting_.size() && !columns.empty(); ++below) {
      for (const Cell& cell : waiting_[below].cells) {
        if (!columns.contains(cell.column)) continue;
        any_filled = true;
        if (is_date(cell.text)) columns.erase(cell.column);
      }
    }
    return any_filled ? columns.size() : 0;
  };

  for (size_t i = 0; i + 1 < waiting_.size(); ++i) {
    const std::vector<Cell>& cells = waiting_[i].cells;
    if (3 * cells.size() < 2 * usual) continue;
    size_t labels = 0;
    size_t years = 0;
    for (const Cell& cell : cells) {
      years += is_year(cell.text) ? 1 : 0;
      labels += !is_figure(cell.text) && cell.text.size() <= kLongestHeader ? 1 : 0;
    }
    const size_t periods = years + count_date_labels(i);
    if (periods >= 2) labels += periods;
    if (4 * labels > 3 * cells.size()) return i;
    // A narrower line such as "Printed on, 2024-03-01" may still stand above the header.
    if (cells.size() >= usual) break;
  }
  return kNoHeader;
}

void TableWriter::name_columns(const Row& header) {
  std::unordered_set<std::string> taken;
  for (const Cell& cell : header.cells) {
    if (cell.column >= kMostNamedColumns) continue;
    const std::string base = element_name(cell.text);
    std::string name = base;
    for (int copy = 2; !base.empty() && !taken.insert(name).second; ++copy) name = base + "_" + std::to_string(copy);
    names_.resize(std::max<size_t>(names_.size(), cell.column + 1));
    names_[cell.column] = std::move(name);
  }
}

void TableWriter::write(std::string_view element, const Row& row) {
  sink_.open({element}, {});
  sink_.place(numbered("row", row.number));
  for (const Cell& cell : row.cells) {
    const bool named = cell.column < names_.size() && !names_[cell.column].empty();
    sink_.open({named ? std::string_view(names_[cell.column]) : "cell"}, {});
    sink_.text(cell.text);
    sink_.close();
  }
  sink_.close();
}

}  // namespace mopsus::extract
