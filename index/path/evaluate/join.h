#pragma once

#include "index/path/evaluate/evaluator.h"

namespace mopsus::path {

/// Answers the first probes of a kJoin as any other path, by the index where there is one. Once there have been enough
/// of them to pay for it, it reads its source once and answers the rest from a hash table.
bool evaluate_join(Evaluator& evaluator, const Expr& join, const Focus& focus, Sink sink);

}  // namespace mopsus::path
