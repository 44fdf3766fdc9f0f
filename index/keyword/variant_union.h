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
  UnpackedVariants(const Segment& segment, std::span<const PostingList> variants, const Deadline& deadline);

  size_t size() const { return size_; }
  const NodeId* nodes() const { return storage_.get(); }
  const uint32_t* frequencies() const { return storage_.get() + size_ + kSlack; }

 private:
  static constexpr size_t kSlack = 8;

  size_t size_ = 0;
  std::unique_ptr<uint32_t[]> storage_;
};

}  // namespace mopsus::keyword
