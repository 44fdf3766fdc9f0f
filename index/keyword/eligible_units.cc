#include "index/keyword/eligible_units.h"

#include <algorithm>
#include <array>

namespace mopsus::keyword {
namespace {

std::vector<uint64_t> visible_units(const SegmentView& view) {
  const UnitTable table = view.segment->units();
  std::vector<uint64_t> words(UnitBits::groups_for(table.size()));
  for (const NodeRange range : view.mask->ranges()) {
    uint32_t ends[2];
    table.map(std::array{range.begin, range.end - 1}, ends);
    for (uint32_t unit = ends[0]; unit <= ends[1]; unit = (unit | 63) + 1)
      words[unit / 64] |= (~uint64_t{0} >> (63 - std::min(ends[1] - unit, 63U))) << (unit % 64);
  }
  return words;
}

void keep_named(const Segment& segment, const NamedPaths& returned, std::vector<uint64_t>& words) {
  std::vector<uint64_t> named(words.size());
  for (const PathId path : returned.elements()) {
    for (PostingCursor cursor = segment.paths().nodes(path); cursor.node() != kEnd; cursor.next_block()) {
      const std::span<const NodeId> nodes = cursor.rest_of_block();
      uint32_t units[format::kBlockSize];
      segment.units().map(nodes, units);
      for (const uint32_t unit : std::span(units, nodes.size())) named[unit / 64] |= uint64_t{1} << (unit % 64);
    }
  }
  for (size_t group = 0; group < words.size(); ++group) words[group] &= named[group];
}

}  // namespace

std::shared_ptr<const std::vector<uint64_t>> eligible_units(const SegmentView& view, const NamedPaths* returned) {
  const std::string key = "units " + std::to_string(view.mask->serial()) + (returned != nullptr ? returned->key() : "");
  return view.segment->derived<std::vector<uint64_t>>(key, [&] {
    std::vector<uint64_t> words = visible_units(view);
    if (returned != nullptr) keep_named(*view.segment, *returned, words);
    return words;
  });
}

}  // namespace mopsus::keyword
