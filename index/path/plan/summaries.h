#pragma once

#include <optional>

#include "index/path/evaluate/evaluator.h"

// What the path summaries and value tables tell of a path without predicates, with no visit to its nodes.
// Each gives nothing where they do not tell it.

namespace mopsus::path {

std::optional<uint64_t> count_by_summary(Evaluator& evaluator, const Expr& path);

/// Each value of the path's nodes, in the order in which it first comes. One may come again, once for each segment and
/// distinct path.
std::optional<Sequence> values_by_summary(Evaluator& evaluator, const Expr& path);

}  // namespace mopsus::path
