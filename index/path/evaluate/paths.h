#pragma once

#include <optional>

#include "index/path/evaluate/evaluator.h"

namespace mopsus::path {

/// Evaluates the documents, a path, or a union, intersection or difference: by a plan as far as there is one.
bool evaluate_nodes(Evaluator& evaluator, const Expr& expr, const Focus& focus, Sink sink);

bool evaluate_filter(Evaluator& evaluator, const Expr& filter, const Focus& focus, Sink sink);

/// The typed values of any expression.
bool evaluate_atomized(Evaluator& evaluator, const Expr& expr, const Focus& focus, Sink sink);

/// How many nodes an expression gives, if a plan finds them all.
std::optional<uint64_t> count_by_plan(Evaluator& evaluator, const Expr& expr);
/// The planner's guess at that.
std::optional<uint64_t> estimate_by_plan(Evaluator& evaluator, const Expr& expr);

}  // namespace mopsus::path
