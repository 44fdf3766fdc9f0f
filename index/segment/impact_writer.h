#pragma once

#include <array>
#include <span>
#include <vector>

#include "index/segment/node_writer.h"
#include "index/segment/postings.h"

namespace mopsus {

/// Works out what lets a search skip most of a long list: impacts, champions and counts. Any ancestor of a posting can
/// be a hit, so each is followed from its first occurrence of the word to its last.
class ImpactWriter {
 public:
  ImpactWriter(std::span<const NodeRow> rows, uint32_t unit_count);

  void begin_list();

  /// `extra` has each frequency less one.
  void add_block(std::span<const NodeId> nodes, const uint32_t* extra);

  /// Without champions, their impacts stay with their blocks.
  void end_list(bool with_champions);

  /// One for each block, and then one for the whole list.
  std::span<const LevelImpacts> impacts() const { return impacts_; }
  const Champions& champions() const { return champions_; }
  HolderCounts counts() const { return counts_; }

 private:
  /// An element that holds the word.
  struct Holder {
    NodeId node;
    NodeId end;
    uint32_t length;
    uint32_t frequency;  ///< While it is open: the occurrences before it.
    uint32_t first_block;
    float cost;  ///< Lower is better.
  };

  /// The best holders so far, best first.
  struct Level {
    Impacts LevelImpacts::*impacts;
    float cost_per_word;
    float cost_to_beat = 0;
    std::array<Holder, Champions::kPerLevel> best{};
  };

  void close_holder();
  void rank(Holder holder, Level& level);
  void add_to_block(const Holder& holder, const Level& level);

  std::span<const NodeRow> rows_;
  std::array<Level, 2> levels_;
  std::vector<Holder> open_;
  std::vector<LevelImpacts> impacts_;
  Champions champions_{};
  HolderCounts counts_;
  NodeId previous_ = kEnd;
  uint32_t occurrences_ = 0;
};

}  // namespace mopsus
