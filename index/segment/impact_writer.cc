#include "index/segment/impact_writer.h"

#include <algorithm>
#include <cmath>

namespace mopsus {

ImpactWriter::ImpactWriter(std::span<const NodeRow> rows, uint32_t unit_count) : rows_(rows) {
  float words = 1;
  for (NodeId root = 0; root < rows.size(); root = rows[root].end) words += static_cast<float>(rows[root].length);
  // BM25 ranks by (1 + 3 × length / usual length) / frequency. The guess at the usual length affects only speed.
  levels_ = {Level{&LevelImpacts::upper, 3 * static_cast<float>(unit_count) / words},
             Level{&LevelImpacts::lower, 3 * static_cast<float>(rows.size()) / words}};
}

void ImpactWriter::begin_list() {
  impacts_.clear();
  counts_ = {};
  previous_ = kEnd;
  occurrences_ = 0;
  for (Level& level : levels_) {
    level.best.fill({kEnd, kEnd, 0, 0, 0, INFINITY});
    level.cost_to_beat = INFINITY;
  }
}

inline void ImpactWriter::add_to_block(const Holder& holder, const Level& level) {
  (impacts_[holder.first_block].*level.impacts).add(holder.frequency, holder.length);
}

inline void ImpactWriter::rank(Holder holder, Level& level) {
  const float damping = 1 + level.cost_per_word * static_cast<float>(holder.length);
  if (damping < level.cost_to_beat * static_cast<float>(holder.frequency)) [[unlikely]] {
    holder.cost = damping / static_cast<float>(holder.frequency);
    for (Holder& place : level.best) {
      if (holder.cost < place.cost) std::swap(holder, place);
    }
    level.cost_to_beat = level.best.back().cost;
    if (holder.node == kEnd) return;
  }
  add_to_block(holder, level);
}

inline void ImpactWriter::close_holder() {
  Holder holder = open_.back();
  holder.frequency = occurrences_ - holder.frequency;
  rank(holder, levels_[open_.size() <= 2 ? 0 : 1]);
  open_.pop_back();
}

void ImpactWriter::add_block(std::span<const NodeId> nodes, const uint32_t* extra) {
  const auto block = static_cast<uint32_t>(impacts_.size());
  impacts_.emplace_back();
  const NodeRow* const rows = rows_.data();
  for (const NodeId node : nodes) __builtin_prefetch(rows + node);
  for (const NodeId node : nodes) __builtin_prefetch(rows + std::min(rows[node].parent, node));

  for (size_t i = 0; i < nodes.size(); ++i) {
    const NodeId node = nodes[i];
    const NodeRow& row = rows[node];
    while (!open_.empty() && open_.back().end <= node) close_holder();
    const size_t depth = open_.size();
    const NodeId known = depth == 0 ? kEnd : open_.back().node;
    counts_.smallest += known != kEnd && known == previous_ ? 0 : 1;
    counts_.top_level += depth <= 1 && row.parent != kEnd ? 1 : 0;

    const bool is_leaf = row.end == node + 1;
    if (is_leaf) rank({node, row.end, row.length, extra[i] + 1, block, 0}, levels_[row.upper ? 0 : 1]);
    for (NodeId holder = is_leaf ? row.parent : node; holder != known; holder = rows[holder].parent) {
      open_.push_back({holder, rows[holder].end, rows[holder].length, occurrences_, block, 0});
    }
    std::reverse(open_.begin() + static_cast<ptrdiff_t>(depth), open_.end());
    occurrences_ += extra[i] + 1;
    previous_ = node;
  }
}

void ImpactWriter::end_list(bool with_champions) {
  while (!open_.empty()) close_holder();
  LevelImpacts whole;
  for (const LevelImpacts& block : impacts_) {
    whole.upper.add(block.upper);
    whole.lower.add(block.lower);
  }
  size_t place = 0;
  for (const Level& level : levels_) {
    for (const Holder& holder : level.best) {
      champions_.nodes[place] = holder.node;
      champions_.frequencies[place] = static_cast<uint8_t>(std::min<uint32_t>(holder.frequency, Champions::kOften));
      champions_.length_codes[place++] = Impacts::code(static_cast<float>(holder.length));
      if (holder.node == kEnd) continue;
      (whole.*level.impacts).add(holder.frequency, holder.length);
      if (!with_champions) add_to_block(holder, level);
    }
  }
  impacts_.push_back(whole);
}

}  // namespace mopsus
