#include "index/keyword/term_list.h"

#include <algorithm>

#include "protocol/base/error.h"

namespace mopsus::keyword {

GatheredList::GatheredList(std::span<const Posting> postings) {
  if (postings.size() > kMaxOwners) refuse();
  nodes_.resize(postings.size() + 1);
  sums_.resize(postings.size() + 1);
  NodeId* const nodes = nodes_.data();
  uint32_t* const sums = sums_.data();
  size_t count = 0;
  uint32_t sum = 0;
  NodeId previous = kEnd;
  for (const Posting posting : postings) {
    count += posting.node != previous ? 1 : 0;
    nodes[count - 1] = previous = posting.node;
    sums[count] = sum += posting.frequency;
  }
  nodes_.resize(count);
  sums_.resize(count + 1);
}

void GatheredList::refuse() {
  throw LimitExceeded("a phrase, range or expanded word matches more than " + std::to_string(kMaxOwners) +
                      " elements of one segment; narrow it");
}

TermList::TermList(const Segment& segment, const PostingList& list)
    : stored_(true), probe_(segment.body(), list, segment.nodes().size()) {}

TermList::TermList(GatheredList gathered) : stored_(false), gathered_(std::move(gathered)) {
  gathered_.nodes_.push_back(kEnd);
  if (gathered_.sums_.empty()) gathered_.sums_.push_back(0);
}

ListBlock TermList::block(uint32_t index, bool with_sums) {
  if (!stored_) return {gathered_.nodes_.data(), gathered_.sums_.data(), size(), kEnd, true};
  // A list of one block is never decoded again, so questions cannot disturb it.
  if (probe_.block_count() > 1 && !walker_) walker_.emplace(probe_);
  PostingCursor& cursor = walker_ ? *walker_ : probe_;
  cursor.load_block(index);
  const std::span<const NodeId> nodes = cursor.rest_of_block();
  return {nodes.data(), with_sums ? cursor.occurrence_sums() : nullptr, static_cast<uint32_t>(nodes.size()),
          cursor.previous(), index + 1 == cursor.block_count()};
}

size_t TermList::find_gathered(NodeId node) {
  const std::vector<NodeId>& nodes = gathered_.nodes_;
  size_t low = at_;
  size_t high = at_;
  for (size_t step = 1; nodes[high] < node; step *= 4) {
    low = high + 1;
    high = std::min(high + step, nodes.size() - 1);
  }
  for (size_t step = 1; low > 0 && nodes[low - 1] >= node; step *= 4) {
    high = low - 1;
    low -= std::min(step, low);
  }
  return at_ = std::lower_bound(nodes.data() + low, nodes.data() + high, node) - nodes.data();
}

}  // namespace mopsus::keyword
