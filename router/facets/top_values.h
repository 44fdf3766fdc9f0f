#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "protocol/wire/facet_calls.h"
#include "router/session/session.h"

namespace mopsus::facet {

struct FacetValue {
  std::string value;
  uint64_t count = 0;
  std::vector<FacetValue> children = {};
  bool more_children = false;
};

struct Facet {
  std::string dimension;
  std::vector<FacetValue> values;
  bool more = false;  ///< Whether there are values beyond the limit.
};

/// Has all members count, and gives the true top `limit` values of each dimension, and under each value, with their
/// true counts. It sets the call's page size.
///
/// This is the threshold algorithm. Each member sends its own best values, and the next one as a bound on the rest.
/// While a value that none has sent could still win, members send more; then the counts that are missing are looked up
/// for the values that could win.
std::vector<Facet> top_values(router::Session& session, CountCall call, uint64_t limit);

}  // namespace mopsus::facet
