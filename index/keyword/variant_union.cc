#include "index/keyword/variant_union.h"

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <utility>

namespace mopsus::keyword {
namespace {

using Posting = GatheredList::Posting;

template <typename Take>
void each_posting_inside(const Segment& segment, const PostingList& variant, const Scopes& scopes,
                         const Deadline& deadline, Take take) {
  std::vector<Position> positions;
  for (PostingCursor cursor = segment.postings(variant); cursor.node() != kEnd; cursor.next()) {
    deadline.tick();
    const PathId path = segment.nodes().path(cursor.node());
    if (!scopes[0]->may_cover(path)) continue;
    cursor.positions(positions);
    const auto inside =
        std::count_if(positions.begin(), positions.end(), [&](Position at) { return covers(scopes, path, at); });
    if (inside > 0) take(cursor.node(), static_cast<uint32_t>(inside));
  }
}

template <typename Take>
void each_posting(const Segment& segment, std::span<const PostingList> variants, const Scopes& scopes,
                  const Deadline& deadline, Take take) {
  for (const PostingList& variant : variants) {
    if (!scopes.empty()) {
      each_posting_inside(segment, variant, scopes, deadline, take);
      continue;
    }
    for (PostingCursor cursor = segment.postings(variant); cursor.node() != kEnd; cursor.next_block()) {
      deadline.tick();
      const std::span<const NodeId> nodes = cursor.rest_of_block();
      const uint32_t* sums = cursor.occurrence_sums();
      for (size_t i = 0; i < nodes.size(); ++i) take(nodes[i], sums[i + 1] - sums[i]);
    }
  }
}

/// Sorts by node, a digit at a time from the lowest. Returns whichever of the two arrays has the result.
Posting* radix_sort(Posting* from, Posting* to, size_t count, uint32_t node_bits) {
  constexpr uint32_t kWidestDigit = 10;
  const uint32_t passes = (node_bits + kWidestDigit - 1) / kWidestDigit;
  const uint32_t digit_bits = (node_bits + passes - 1) / passes;
  const uint32_t mask = (1U << digit_bits) - 1;
  for (uint32_t shift = 0; shift < node_bits; shift += digit_bits) {
    std::array<uint32_t, 1U << kWidestDigit> starts;
    std::fill_n(starts.begin(), mask + 1, 0);
    for (size_t i = 0; i < count; ++i) ++starts[(from[i].node >> shift) & mask];
    for (uint32_t digit = 0, start = 0; digit <= mask; ++digit) start += std::exchange(starts[digit], start);
    for (size_t i = 0; i < count; ++i) to[starts[(from[i].node >> shift) & mask]++] = from[i];
    std::swap(from, to);
  }
  return from;
}

}  // namespace

UnpackedVariants::UnpackedVariants(const Segment& segment, std::span<const PostingList> variants, bool by_document,
                                   const Deadline& deadline) {
  size_t room = 8;
  for (const PostingList& variant : variants) room += variant.count;
  storage_ = std::make_unique_for_overwrite<uint32_t[]>(2 * room);
  NodeId* const nodes = storage_.get();
  frequencies_ = nodes + room;
  const auto has_documents = [&](const PostingList& variant) {
    return by_document && variant.count > format::kBlockSize;
  };
  for (const PostingList& variant : variants) {
    if (has_documents(variant)) continue;
    deadline.tick();
    segment.head(variant).unpack(nodes + size_, frequencies_ + size_);
    size_ += variant.count;
  }
  owner_count_ = size_;
  for (const PostingList& variant : variants) {
    if (!has_documents(variant)) continue;
    deadline.tick();
    const DocumentList list = segment.head(variant).documents(segment.document_count());
    for (uint32_t block = 0; block < list.block_count(); ++block)
      size_ += list.unpack(block, nodes + size_, frequencies_ + size_);
  }
}

GatheredList gather_union(const Segment& segment, std::span<const PostingList> variants, const Scopes& scopes,
                          const Deadline& deadline) {
  const uint32_t node_count = segment.nodes().size();
  size_t total = 0;
  for (const PostingList& variant : variants) total += variant.count;
  GatheredList list;
  if (total == 0) return list;

  if (total > node_count / 4) {
    std::vector<uint32_t> frequencies(node_count);
    each_posting(segment, variants, scopes, deadline,
                 [&](NodeId node, uint32_t frequency) { frequencies[node] += frequency; });
    for (NodeId node = 0; node < node_count; ++node) {
      if (frequencies[node] > 0) list.add(node, frequencies[node]);
    }
    return list;
  }

  const std::unique_ptr<Posting[]> storage(new Posting[2 * total]);
  Posting* postings = storage.get();
  size_t count = 0;
  if (scopes.empty()) {
    const UnpackedVariants unpacked(segment, variants, false, deadline);
    for (; count < total; ++count) postings[count] = {unpacked.nodes()[count], unpacked.frequencies()[count]};
  } else {
    each_posting(segment, variants, scopes, deadline, [&](NodeId node, uint32_t frequency) {
      postings[count++] = {node, frequency};
    });
  }
  if (count < 24) {
    std::sort(postings, postings + count, [](Posting a, Posting b) { return a.node < b.node; });
  } else {
    postings = radix_sort(postings, postings + total, count, std::bit_width(node_count));
  }
  return GatheredList({postings, count});
}

}  // namespace mopsus::keyword
