#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "index/segment/tree_sink.h"

namespace mopsus::extract {

/// Writes the rows of one sheet. It finds the header among the first rows, names each cell below after its
/// column, and writes the rows above as captions. Empty rows and cells leave nothing.
class TableWriter {
 public:
  /// The sheet's element is open in `sink`.
  explicit TableWriter(TreeSink& sink) : sink_(sink) {}

  /// Columns count from 0.
  void cell(uint32_t column, std::string_view text);

  /// `number` is the row's as a spreadsheet shows it.
  void end_row(uint64_t number);

  void finish();

 private:
  struct Cell {
    uint32_t column;
    std::string text;
  };
  struct Row {
    uint64_t number = 0;
    std::vector<Cell> cells;
  };

  size_t find_header() const;
  void name_columns(const Row& header);
  void write(std::string_view element, const Row& row);

  TreeSink& sink_;
  Row row_;
  std::vector<Row> waiting_;
  std::vector<std::string> names_;
  bool decided_ = false;
};

}  // namespace mopsus::extract
