#include "index/keyword/block_phrase.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "index/segment/bit_packing.h"
#include "index/segment/vectorised.h"

namespace mopsus::keyword {
namespace {

/// A key has its element above these bits. Below them is an offset in text, or else a mark, a slot and an offset.
constexpr uint32_t kNodeShift = 34;
constexpr size_t kStep = 8;
constexpr uint32_t kMostOccurrences = 1U << 15;

/// Looking one candidate up costs as much as comparing this many occurrences in bulk.
constexpr size_t kOccurrencesPerLookUp = 14;

NodeId node_of(uint64_t key) { return static_cast<NodeId>(key >> kNodeShift); }

/// `field` is zero for text, or an attribute's slot plus one.
uint64_t place_key(uint64_t field, uint64_t offset) {
  return (field != 0 ? (uint64_t{1} << 33) + (field << 21) : 0) + offset;
}
uint64_t place_key(const PositionRun& run, uint32_t index) {
  const uint64_t key = run.key(index);
  return place_key(key >> 32, static_cast<uint32_t>(key));
}

/// Marks each of `some` that is among `others`. Both are sorted and padded. Eight of each are compared at a time, and
/// the eight that end sooner are replaced: nothing here is a branch to mispredict.
inline void mark_common(const uint64_t* some, size_t count, const uint64_t* others, size_t other_count,
                        int64_t* marks) {
  using Four = int64_t __attribute__((vector_size(32)));
  for (size_t i = 0, j = 0; i < count && j < other_count;) {
    Four keys[2], equal[2];
    std::memcpy(keys, some + i, sizeof keys);
    std::memcpy(equal, marks + i, sizeof equal);
    for (size_t k = 0; k < kStep; ++k) {
      equal[0] |= keys[0] == static_cast<int64_t>(others[j + k]);
      equal[1] |= keys[1] == static_cast<int64_t>(others[j + k]);
    }
    std::memcpy(marks + i, equal, sizeof equal);
    const uint64_t last = some[i + kStep - 1], other_last = others[j + kStep - 1];
    i += kStep * static_cast<size_t>(last <= other_last);
    j += kStep * static_cast<size_t>(other_last <= last);
  }
}

}  // namespace

BlockPhrase::BlockPhrase(const Segment& segment, std::span<const PostingList> words) : order_(words.size()) {
  words_.reserve(words.size());
  for (const PostingList& list : words) words_.push_back({segment.postings(list), words_.size(), {}});
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(), [&](uint32_t a, uint32_t b) { return words[a].count < words[b].count; });
}

bool BlockPhrase::fits(PostingCursor& cursor) { return cursor.block_positions().size() <= kMostOccurrences; }

void BlockPhrase::Keys::read(PostingCursor& cursor, uint64_t shift, std::vector<uint32_t>& scratch) {
  const PositionRun run = cursor.block_positions();
  size = run.size();
  if (keys.size() < size + kStep) keys.resize(size + size / 2 + kStep);
  if (scratch.size() < 2 * size + kStep) scratch.resize(3 * size + kStep);
  // Each element is written where its occurrences start, and then carried forward.
  uint32_t* const owners = scratch.data();
  uint32_t* const codes = owners + size;
  std::fill_n(owners, size, 0);
  const uint32_t* const sums = cursor.occurrence_sums();
  const std::span<const NodeId> nodes = cursor.rest_of_block();
  for (size_t i = 0, before = sums[0]; i < nodes.size(); ++i) owners[sums[i] - before] = nodes[i];

  uint64_t* const out = keys.data();
  const size_t count = size;
  NodeId owner = 0;
  if (run.is_packed() && run.width() == run.offset_bits()) {
    unpacker().values(run.packed(), run.size(), run.width(), codes);
    for (size_t i = 0; i < count; ++i) {
      owner = std::max(owner, owners[i]);
      out[i] = (uint64_t{owner} << kNodeShift) + codes[i] + shift;
    }
  } else {
    for (uint32_t i = 0; i < count; ++i) {
      owner = std::max(owner, owners[i]);
      out[i] = (uint64_t{owner} << kNodeShift) + place_key(run, i) + shift;
    }
  }
  std::fill_n(out + count, kStep, UINT64_MAX);
}

/// The candidates [first, end) lie in the cursor's block.
void BlockPhrase::look_up(Word& word, size_t first, size_t end) {
  const uint64_t* const keys = candidates_.keys.data();
  for (size_t i = first; i < end;) {
    const NodeId node = node_of(keys[i]);
    if (word.cursor.jump(node) != node) {
      ++i;
      continue;
    }
    const PositionRun run = word.cursor.position_run();
    const uint64_t base = (uint64_t{node} << kNodeShift) + shift(word.place);
    uint32_t at = 0;
    for (uint64_t key = base + place_key(run, 0); i < end && node_of(keys[i]) == node; ++i) {
      while (key < keys[i] && at + 1 < run.size()) key = base + place_key(run, ++at);
      found_[i] = key == keys[i] ? 1 : 0;
    }
  }
}

void BlockPhrase::keep_with(Word& word) {
  uint64_t* const keys = candidates_.keys.data();
  const size_t count = candidates_.size;
  found_.assign(count + kStep, 0);
  PostingCursor& cursor = word.cursor;
  for (size_t first = 0, end = 0; first < count && cursor.jump(node_of(keys[first])) != kEnd; first = end) {
    const NodeId last = cursor.rest_of_block().back();
    for (end = first + 1; node_of(keys[std::min(end + 3, count)]) <= last && end + 3 < count;) end += 4;
    while (end < count && node_of(keys[end]) <= last) ++end;

    if (word.block_read != cursor.block() && (end - first) * kOccurrencesPerLookUp >= format::kBlockSize) {
      cursor.load_block(cursor.block());
      if (fits(cursor) && (end - first) * kOccurrencesPerLookUp >= cursor.block_positions().size()) {
        word.block.read(cursor, shift(word.place), scratch_);
        word.block_read = cursor.block();
      }
    }
    if (word.block_read == cursor.block()) {
      vectorised(
          [&] { mark_common(keys + first, end - first, word.block.keys.data(), word.block.size, &found_[first]); });
    } else {
      look_up(word, first, end);
    }
  }

  size_t kept = 0;
  const int64_t* const found = found_.data();
  for (size_t i = 0; i < count; ++i) {
    keys[kept] = keys[i];
    kept += found[i] != 0 ? 1 : 0;
  }
  std::fill_n(keys + kept, kStep, UINT64_MAX);
  candidates_.size = kept;
}

void BlockPhrase::match(PostingCursor& rarest, size_t place, GatheredList& matches) {
  candidates_.read(rarest, shift(place), scratch_);
  for (const uint32_t word : order_) {
    if (word != place && candidates_.size > 0) keep_with(words_[word]);
  }
  for (const uint64_t key : std::span(candidates_.keys).first(candidates_.size)) matches.add(node_of(key), 1);
}

}  // namespace mopsus::keyword
