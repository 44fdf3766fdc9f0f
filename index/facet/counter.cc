#include "index/facet/counter.h"

#include <utility>

namespace mopsus::facet {

std::vector<Counted> Counter::take() {
  std::vector<Counted> sums(std::exchange(met_count_, 0));
  for (size_t i = 0; i < sums.size(); ++i) sums[i] = {met_[i], std::exchange(counts_[met_[i]], 0)};
  return sums;
}

}  // namespace mopsus::facet
