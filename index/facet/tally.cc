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

void ValueUnion::add(const Column& column) {
  std::vector<uint32_t>& own = numbers.emplace_back(column.values()->size());
  for (uint32_t value = 0; value < own.size(); ++value) own[value] = values->add(*column.values(), value);
}

size_t memory_of(const ValueUnion& values) {
  size_t bytes = values.values->memory();
  for (const std::vector<uint32_t>& numbers : values.numbers) bytes += numbers.size() * sizeof(uint32_t);
  return bytes;
}

void Tally::add(const Column& column, std::vector<Counted> counts, const std::vector<uint32_t>* numbers) {
  if (counts.empty()) return;
  may_be_deep_ = may_be_deep_ || column.deep();
  if (!values_) values_ = column.values();
  if (values_ == column.values() && !summed_ && counts_.empty()) {
    counts_ = std::move(counts);
    return;
  }
  summed_ = true;
  if (numbers != nullptr) {
    for (Counted& counted : counts) counted.value = numbers->at(counted.value);
  } else {
    for (Counted& counted : counts) {
      const std::optional<uint32_t> known = values_->find(*column.values(), counted.value);
      counted.value = known ? *known : values_->size() + others_.add(*column.values(), counted.value);
    }
  }
  sums_->allow(size_t{values_->size()} + others_.size());
  for (const Counted counted : counts_) sums_->add(counted.value, counted.count);
  for (const Counted counted : counts) sums_->add(counted.value, counted.count);
  counts_.clear();
}

void Tally::finish(std::string_view prefix, bool by_levels) {
  if (summed_) counts_ = sums_->take();
  sums_ = nullptr;
  if (!prefix.empty()) keep_prefix(prefix, by_levels);
  if (!may_be_deep_) {
    top_.values = counts_;
    return;
  }
  for (const Counted counted : counts_) {
    const std::string_view levels = key(counted.value);
    const size_t last = levels.rfind(kLevelSeparator);
    (last == std::string_view::npos ? top_ : groups_[levels.substr(0, last)]).values.push_back(counted);
  }
}

void Tally::keep_prefix(std::string_view prefix, bool by_levels) {
  const std::string wanted = folded(prefix);
  std::erase_if(counts_, [&](Counted counted) {
    std::string_view levels = key(counted.value);
    if (!by_levels) levels = levels.substr(0, levels.find(kLevelSeparator));
    if (wanted.empty()) return !levels.starts_with(prefix);
    const std::string words = folded(levels);
    return !words.starts_with(wanted) && !(by_levels && wanted.starts_with(words + ' '));
  });
}

uint64_t Tally::count(std::string_view key) {
  if (counts_.empty()) return 0;
  if (!std::exchange(by_number_, true))
    std::sort(counts_.begin(), counts_.end(), [](Counted a, Counted b) { return a.value < b.value; });
  std::optional<uint32_t> value = values_->find(key);
  if (!value && (value = others_.find(key))) *value += values_->size();
  if (!value) return 0;
  const auto at = std::partition_point(counts_.begin(), counts_.end(), [&](Counted c) { return c.value < *value; });
  return at != counts_.end() && at->value == *value ? at->count : 0;
}

ValuePage Tally::page(GroupKey group, uint64_t offset, uint32_t size) {
  const auto found = groups_.find(group.parent);
  const size_t skipped = group.parent.empty() ? 0 : group.parent.size() + 1;
  ValuePage page{.group = std::move(group), .deep = deep()};
  if (skipped > 0 && found == groups_.end()) return page;

  Group& chosen = skipped > 0 ? found->second : top_;
  std::vector<Counted>& values = chosen.values;
  const size_t begin = std::min<uint64_t>(offset, values.size());
  const size_t end = std::min(begin + size, values.size());
  if (const size_t needed = std::min(end + 1, values.size()); chosen.sorted < needed) {
    std::partial_sort(
        values.data() + chosen.sorted, values.data() + needed, values.data() + values.size(),
        [this](Counted a, Counted b) { return a.count != b.count ? a.count > b.count : key(a.value) < key(b.value); });
    chosen.sorted = needed;
  }
  const auto named = [&](Counted counted) {
    return ValueCount{std::string(key(counted.value).substr(skipped)), counted.count};
  };
  page.values.reserve(end - begin);
  for (size_t at = begin; at < end; ++at) page.values.push_back(named(values[at]));
  if (end < values.size()) page.next = named(values[end]);
  return page;
}

}  // namespace mopsus::facet
