#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace mopsus::facet {

/// A value's number, and how many records have it.
struct Counted {
  uint32_t value;
  uint32_t count;
};

/// Adds up counts by value. Using it again takes time only for the values that are met, however many there could be.
class Counter {
 public:
  /// Makes room for the values below this number.
  void allow(size_t values) {
    if (values <= counts_.size()) return;
    counts_.resize(values);
    met_.resize(values + 1);
  }

  /// `count` is not 0.
  void add(uint32_t value, uint32_t count) {
    met_[met_count_] = value;
    met_count_ += counts_[value] == 0 ? 1 : 0;
    counts_[value] += count;
  }

  uint32_t operator[](uint32_t value) const { return counts_[value]; }

  /// The sums, in no set order. They start from nothing again.
  std::vector<Counted> take();

 private:
  std::vector<uint32_t> counts_;
  std::vector<uint32_t> met_;
  size_t met_count_ = 0;
};

}  // namespace mopsus::facet
