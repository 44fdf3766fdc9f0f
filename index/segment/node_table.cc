#include "index/segment/node_table.h"

#include "index/segment/list_format.h"

namespace mopsus {

NodeTable::NodeTable(const CheckedBytes& bytes, const format::NodeLayout& layout, uint32_t path_count)
    : bytes_(&bytes),
      count_(layout.count),
      path_count_(path_count),
      any_mixed_(layout.any_mixed != 0),
      rows_(layout.rows),
      mixed_(layout.mixed),
      first_words_(layout.first_words),
      places_(layout.places),
      name_places_(layout.name_places) {
  uint32_t bit = 0;
  const auto next_field = [&](uint32_t width) {
    if (width > 32) bytes.fail("the node table has a bad layout");
    const Field field{bit / 8, bit % 8, static_cast<uint32_t>((uint64_t{1} << width) - 1)};
    bit += width;
    return field;
  };
  has_text_ = next_field(1);
  has_notes_ = next_field(1);
  path_ = next_field(layout.path_bits);
  parent_ = next_field(layout.parent_bits);
  descendants_ = next_field(layout.descendant_bits);
  length_ = next_field(layout.length_bits);
  row_bytes_ = (bit + 7) / 8;
  if (count_ > INT32_MAX || uint64_t{count_} * row_bytes_ > bytes.size()) bytes.fail("the node table is too long");
}

void NodeTable::prefetch_places(NodeId node) const {
  for (const uint64_t column : {places_, name_places_})
    bytes_->prefetch(column + node / format::kBlockSize * sizeof(format::ColumnBlock));
}

uint32_t NodeTable::column(uint64_t offset, NodeId node) const {
  using format::ColumnBlock;
  using format::kBlockSize;
  const auto blocks = bytes_->read<std::array<ColumnBlock, 2>>(offset + node / kBlockSize * sizeof(ColumnBlock));
  const uint32_t width = blocks[1].start - blocks[0].start;
  if (width > 32) bytes_->fail("a column of the node table has a bad header");
  const uint64_t data = offset + (format::blocks_for(count_ + 1) + 1) * sizeof(ColumnBlock);
  return blocks[0].base + bytes_->bits(data, uint64_t{blocks[0].start} * kBlockSize + node % kBlockSize * width, width);
}

}  // namespace mopsus
