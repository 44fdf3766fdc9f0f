#pragma once

#include <span>

#include "index/keyword/named_paths.h"
#include "index/keyword/term_list.h"
#include "protocol/base/deadline.h"

namespace mopsus::keyword {

/// The variants of a word as one word: an element's frequency is the sum of theirs, inside all `scopes`.
GatheredList gather_union(const Segment& segment, std::span<const PostingList> variants, const Scopes& scopes,
                          const Deadline& deadline);

}  // namespace mopsus::keyword
