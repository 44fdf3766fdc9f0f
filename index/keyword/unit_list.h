#pragma once

#include <memory>
#include <span>

#include "index/keyword/term_list.h"
#include "protocol/base/deadline.h"

namespace mopsus::keyword {

/// A term's list, unpacked and grouped by unit. Each unit that holds the term is a run of its owners.
class UnitList {
 public:
  /// Leaves out the units that are missing from one of the sets `within`. Without `with_owners`, only the units and
  /// their frequencies are kept.
  UnitList(const UnitTable& table, TermList& list, std::span<const UnitBits> within, bool with_owners,
           const Deadline& deadline);

  /// Sums the variants of a word, without sorting them together. The runs have no order, ranks or owners.
  UnitList(const Segment& segment, std::span<const PostingList> variants, const Deadline& deadline);

  uint32_t size() const { return size_; }
  const uint32_t* units() const { return units_; }
  const uint32_t* frequencies() const { return frequencies_; }

  /// A unit's rank is the number of its run.
  const UnitBits& bits() {
    if (!words_) index();
    return bits_;
  }

  /// The owners of run r are those from starts()[r] up to starts()[r + 1]. They end on kEnd.
  const uint32_t* starts() const { return starts_; }
  const NodeId* owners() const { return owners_; }
  /// As ListBlock::sums.
  const uint32_t* sums() const { return sums_; }

  /// How often the term occurs in an element that is this unit, or lies inside it if the owners were kept.
  uint32_t count(uint32_t unit, NodeRange element);

 private:
  void add(const NodeId* nodes, const uint32_t* units, const uint32_t* sums, size_t count);
  void add_within(std::span<const UnitBits> within, const NodeId* nodes, uint32_t* units, const uint32_t* sums,
                  size_t count);
  void index();

  size_t groups_;
  uint32_t size_ = 0;
  uint32_t owner_count_ = 0;
  uint32_t occurrences_ = 0;
  std::unique_ptr<uint32_t[]> storage_;
  uint32_t* units_ = nullptr;
  uint32_t* frequencies_ = nullptr;
  uint32_t* starts_ = nullptr;
  NodeId* owners_ = nullptr;
  uint32_t* sums_ = nullptr;
  std::unique_ptr<uint32_t[]> words_;  ///< And then the ranks.
  UnitBits bits_;
};

}  // namespace mopsus::keyword
