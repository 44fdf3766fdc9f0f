#pragma once

#include "index/path/evaluate/evaluator.h"

namespace mopsus::path {

/// Evaluates `contains text`, or its score, by reading the searched items.
Item evaluate_contains(Evaluator& evaluator, const Expr& contains, const Focus& focus);

}  // namespace mopsus::path
