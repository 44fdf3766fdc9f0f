#pragma once

#include <string_view>

#include "index/path/value/error.h"

namespace mopsus::path {

/// Throws the error as users see it: with its code and its place in `query`, and as a SyntaxError if it is static.
[[noreturn]] void report(const QueryError& error, std::string_view query, bool while_compiling);

}  // namespace mopsus::path
