#include "index/facet/tally.h"

#include <algorithm>
#include <utility>

#include "index/text/words.h"

namespace mopsus::facet {
namespace {

/// The folded words, with a space between those that stood apart.
std::string folded(std::string_view text) {
  std::string words;
  size_t last_end = 0;
  for (WordScanner scanner(text); scanner.next(); last_end = scanner.end()) {
    if (!words.empty() && scanner.begin() > last_end) words += ' ';
    words += scanner.folded();
  }
  return words;
}

}  // namespace

void Tally::add(const Column& column, std::vector<uint32_t> counts) {
  deep_ = deep_ || column.deep();
  if (counts_.empty()) {
    values_ = column.values();
    counts_ = std::move(counts);
    return;
  }
  if (counts.empty()) return;
  if (!merged_) {
    merged_ = std::make_shared<Dictionary>();
    const std::shared_ptr<const Dictionary> first = std::exchange(values_, merged_);
    merge(*first, std::exchange(counts_, {}));
  }
  merge(*column.values(), counts);
  if (counts_.empty()) merged_.reset();
}

void Tally::merge(const Dictionary& values, const std::vector<uint32_t>& counts) {
  for (uint32_t value = 0; value < counts.size(); ++value) {
    if (counts[value] == 0) continue;
    const uint32_t number = merged_->add(values, value);
    if (number == counts_.size()) counts_.push_back(0);
    counts_[number] += counts[value];
  }
}

void Tally::keep_prefix(std::string_view prefix, bool by_levels) {
  const std::string wanted = folded(prefix);
  for (uint32_t value = 0; value < counts_.size(); ++value) {
    if (counts_[value] == 0) continue;
    std::string_view key = (*values_)[value];
    if (!by_levels) key = key.substr(0, key.find(kLevelSeparator));
    const std::string words = folded(key);
    const bool above = by_levels && wanted.starts_with(words + ' ');
    if (wanted.empty() ? !key.starts_with(prefix) : !words.starts_with(wanted) && !above) counts_[value] = 0;
  }
}

uint64_t Tally::count(std::string_view key) const {
  const std::optional<uint32_t> value = counts_.empty() ? std::nullopt : values_->find(key);
  return value ? counts_[*value] : 0;
}

void Tally::make_groups() {
  std::vector<uint32_t>& top = groups_[""].values;
  top.resize(counts_.size());
  size_t size = 0;
  for (uint32_t value = 0; value < counts_.size(); ++value) {
    top[size] = value;
    size += counts_[value] != 0 ? 1 : 0;
  }
  top.resize(size);
  if (!deep_) return;
  for (const uint32_t value : std::exchange(top, {})) {
    const std::string_view key = (*values_)[value];
    const size_t last = key.rfind(kLevelSeparator);
    groups_[key.substr(0, last == std::string_view::npos ? 0 : last)].values.push_back(value);
  }
  deep_ = groups_.size() > 1;
}

ValuePage Tally::page(GroupKey group, uint64_t offset, uint32_t size) {
  if (groups_.empty()) make_groups();
  const auto found = groups_.find(group.parent);
  const size_t skipped = group.parent.empty() ? 0 : group.parent.size() + 1;
  ValuePage page{.group = std::move(group), .deep = deep_};
  if (found == groups_.end()) return page;

  std::vector<uint32_t>& values = found->second.values;
  const size_t begin = std::min<uint64_t>(offset, values.size());
  const size_t end = std::min(begin + size, values.size());
  const size_t needed = std::min(end + 1, values.size());
  if (size_t& sorted = found->second.sorted; sorted < needed) {
    const Dictionary& keys = *values_;
    const uint32_t* counts = counts_.data();
    std::partial_sort(values.data() + sorted, values.data() + needed, values.data() + values.size(),
                      [&keys, counts](uint32_t a, uint32_t b) {
                        return counts[a] != counts[b] ? counts[a] > counts[b] : keys[a] < keys[b];
                      });
    sorted = needed;
  }
  const auto counted = [&](size_t at) {
    return ValueCount{std::string((*values_)[values[at]].substr(skipped)), counts_[values[at]]};
  };
  page.values.reserve(end - begin);
  for (size_t at = begin; at < end; ++at) page.values.push_back(counted(at));
  if (end < values.size()) page.next = counted(end);
  return page;
}

}  // namespace mopsus::facet
