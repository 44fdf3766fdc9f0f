#pragma once

#include <span>
#include <vector>

#include "index/segment/list_format.h"
#include "index/segment/node_writer.h"
#include "index/segment/output.h"
#include "index/segment/postings.h"

namespace mopsus {

/// A word's owner and position as one number, which sorts in document order.
struct Occurrence {
  uint64_t bits;

  static Occurrence of(NodeId node, Position position) { return {uint64_t{node} << 32 | position.bits()}; }
  NodeId node() const { return static_cast<NodeId>(bits >> 32); }
  Position position() const { return Position::from_bits(static_cast<uint32_t>(bits)); }
  bool operator<(Occurrence other) const { return bits < other.bits; }
};

/// Writes the lists that PostingCursor reads.
class ListWriter {
 public:
  ListWriter(std::span<const NodeRow> rows, std::span<const format::UnitRank> ranks, const SpillPolicy& spill,
             Output& out)
      : rows_(rows), ranks_(ranks), out_(out), data_(spill), positions_(spill) {}

  /// `nodes` rise strictly. An empty list takes no bytes.
  void write_nodes(std::span<const NodeId> nodes);

  /// `occurrences` are sorted and not empty. Returns how many elements the list has.
  uint32_t write_word(std::span<const Occurrence> occurrences);

 private:
  /// An element that holds the word's current occurrence.
  struct Holder {
    NodeId node;
    NodeId end;
    uint32_t length;
    uint32_t occurrences_before;
    uint32_t first_block;
  };

  void begin_list();
  void add_block(std::span<const NodeId> nodes);
  void pack(std::span<const uint32_t> values);
  void add_positions(std::span<const Occurrence> occurrences);
  std::vector<uint64_t> unit_bitmap(std::span<const Occurrence> occurrences) const;
  void add_impacts(std::span<const NodeId> nodes, const uint32_t* extra, uint32_t occurrences_before);
  void leave_holder(uint32_t occurrences);

  std::span<const NodeRow> rows_;
  std::span<const format::UnitRank> ranks_;
  Output& out_;
  Scratch data_;
  Scratch positions_;
  std::vector<NodeId> lasts_;
  std::vector<format::Skip> skips_;
  std::vector<LevelImpacts> impacts_;
  std::vector<Holder> holders_;
  HolderCounts holder_counts_;
};

}  // namespace mopsus
