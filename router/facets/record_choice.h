#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "protocol/facet/summaries.h"

namespace mopsus::facet {

/// The places of the paths whose elements are records, in no set order. None lies under another, and none is a root:
/// a file without records is a record itself. docs/facets.md gives the rules.
std::vector<uint32_t> choose_records(const PathTree& tree);

/// "/dblp/article|/dblp/book", in the order of their bytes.
std::string record_paths(const PathTree& tree, const std::vector<uint32_t>& records);

}  // namespace mopsus::facet
