#pragma once

#include <string>
#include <string_view>

#include "protocol/types/path_query.h"

// The wire form of a path query's one call is in path.capnp.

namespace mopsus {

std::string encode(const PathCall& call);
std::string encode(const PathPage& reply);

void decode(std::string_view bytes, PathCall& call);
void decode(std::string_view bytes, PathPage& reply);

}  // namespace mopsus
