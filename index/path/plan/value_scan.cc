#include "index/path/plan/value_scan.h"

#include <array>

namespace mopsus::path {
namespace {

class ValueScan final : public Cursor {
 public:
  ValueScan(SegmentAccess& access, PathId path, const ValueTable& table, ValueChoice choice)
      : access_(access), path_(path), table_(table), choice_(std::move(choice)) {}

 private:
  enum class Verdict : uint8_t { kUnknown, kPasses, kFails };

  NodeId find(NodeId target, NodeId limit) override {
    if (!nodes_) nodes_ = std::make_unique<PostingCursor>(access_.segment().paths().nodes(path_));
    PostingCursor& nodes = *nodes_;
    if (target < passed_) nodes.jump(target);
    NodeId node = nodes.seek(target);
    if (node < limit && !is_chosen(table_.ordinal_at(nodes.index())))
      node = nodes.next() < limit ? scan(limit) : nodes.node();
    passed_ = node;
    return node;
  }

  NodeId scan(NodeId limit) {
    PostingCursor& nodes = *nodes_;
    for (; nodes.node() < limit; nodes.next_block()) {
      access_.deadline().tick();
      const std::span<const NodeId> rest = nodes.rest_of_block();
      const uint32_t first = nodes.index() % format::kBlockSize;
      if (block_ != nodes.block()) {
        block_ = nodes.block();
        table_.ordinals(nodes.index() - first, first + static_cast<uint32_t>(rest.size()), ordinals_.data());
      }
      for (size_t i = 0; i < rest.size(); ++i) {
        if (rest[i] >= limit || is_chosen(ordinals_[first + i])) return nodes.seek(rest[i]);
      }
    }
    return nodes.node();
  }

  bool is_chosen(uint32_t ordinal) {
    const uint32_t place = ordinal - choice_.first;
    if (place >= choice_.end - choice_.first) return false;
    if (!choice_.passes) return true;
    if (verdicts_.empty()) verdicts_.resize(choice_.end - choice_.first);
    if (verdicts_[place] == Verdict::kUnknown)
      verdicts_[place] = choice_.passes(table_.value(ordinal)) ? Verdict::kPasses : Verdict::kFails;
    return verdicts_[place] == Verdict::kPasses;
  }

  SegmentAccess& access_;
  PathId path_;
  const ValueTable& table_;
  ValueChoice choice_;
  std::unique_ptr<PostingCursor> nodes_;
  NodeId passed_ = 0;
  uint32_t block_ = UINT32_MAX;
  std::array<uint32_t, format::kBlockSize + 16> ordinals_ = {};  ///< Of `block_`.
  Vector<Verdict> verdicts_;
};

}  // namespace

CursorPtr value_scan(SegmentAccess& access, PathId path, const ValueTable& table, ValueChoice choice) {
  if (choice.first >= choice.end) return no_elements();
  const auto count = static_cast<double>(access.paths()[path].count);
  const double share = static_cast<double>(choice.end - choice.first) / table.size() * (choice.passes ? 0.4 : 1);
  CursorPtr cursor = std::make_unique<ValueScan>(access, path, table, std::move(choice));
  cursor->estimate = {.count = count * share, .cost = count * (0.25 + share), .probe = 2, .uses_index = true};
  return cursor;
}

}  // namespace mopsus::path
