#pragma once

#include <memory>
#include <span>

#include "index/keyword/named_paths.h"
#include "index/keyword/term_list.h"
#include "protocol/base/deadline.h"

namespace mopsus::keyword {

/// The variants of a word as one word: an element's frequency is the sum of theirs, inside all `scopes`.
GatheredList gather_union(const Segment& segment, std::span<const PostingList> variants, const Scopes& scopes,
                          const Deadline& deadline);

/// The postings of one variant after another.
class UnpackedVariants {
 public:
  /// With `by_document`, long lists give their documents. These come after the owners of the other lists.
  UnpackedVariants(const Segment& segment, std::span<const PostingList> variants, bool by_document,
                   const Deadline& deadline);

  size_t size() const { return size_; }
  size_t owner_count() const { return owner_count_; }
  const NodeId* nodes() const { return storage_.get(); }
  const uint32_t* frequencies() const { return frequencies_; }

 private:
  size_t size_ = 0;
  size_t owner_count_ = 0;
  uint32_t* frequencies_;
  std::unique_ptr<uint32_t[]> storage_;
};

}  // namespace mopsus::keyword
