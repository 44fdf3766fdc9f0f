#pragma once

#include <memory>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "index/facet/column.h"
#include "protocol/facet/types.h"

namespace mopsus::facet {

/// One dimension's counts over all segments of a node.
class Tally {
 public:
  /// `counts` are the column's, for each of its values. Not after the first page().
  void add(const Column& column, std::vector<uint32_t> counts);

  /// Forgets the values that do not start with `prefix`, whatever their case, diacritics and punctuation. With
  /// `by_levels`, the prefix may go on under the top value, as /srv/pl does.
  void keep_prefix(std::string_view prefix, bool by_levels);

  uint64_t count(std::string_view key) const;

  /// Up to `size` values of a group, from the `offset`th on.
  ValuePage page(GroupKey group, uint64_t offset, uint32_t size);

  bool deep() const { return deep_; }
  size_t memory() const { return counts_.size() * sizeof(uint32_t) + (merged_ ? merged_->memory() : 0); }

 private:
  struct Group {
    std::vector<uint32_t> values;
    size_t sorted = 0;  ///< How many of the first are in their final order.
  };

  void merge(const Dictionary& values, const std::vector<uint32_t>& counts);
  void make_groups();

  std::shared_ptr<const Dictionary> values_;  ///< The only column's, or `merged_`.
  std::shared_ptr<Dictionary> merged_;
  std::vector<uint32_t> counts_;
  bool deep_ = false;
  std::unordered_map<std::string_view, Group> groups_;  ///< By the parent's key.
};

}  // namespace mopsus::facet
