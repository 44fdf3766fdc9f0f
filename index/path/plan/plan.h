#pragma once

#include "index/path/evaluate/evaluator.h"

// Which parts of a query get a plan, and the running of plans across segments.

namespace mopsus::path {

class StoredTree;
struct DocumentFilter;

enum class PlanEnd : uint8_t {
  kFinished,
  kStopped,  ///< By the sink.
  kFailed,   ///< A predicate raised an error, perhaps for a node that the query would never have reached.
};

/// How many of a path's steps a plan takes, if the path starts at stored documents.
size_t steps_for_plan(const Evaluator& evaluator, const Expr& path);

/// Whether a plan finds all that an expression gives, from all documents.
bool is_wholly_planned(const Evaluator& evaluator, const Expr& expr);

/// Gives, in document order, the elements that those steps lead to.
PlanEnd run_plan(Evaluator& evaluator, const Expr& expr, const DocumentFilter& filter, Sink sink);
PlanEnd run_plan(Evaluator& evaluator, const Expr& expr, const StoredTree& document, Sink sink);

// These take what is wholly planned, and give nothing if the plan fails.
std::optional<uint64_t> count_planned(Evaluator& evaluator, const Expr& expr);
std::optional<uint64_t> estimate_planned(Evaluator& evaluator, const Expr& expr);

/// How many of a step's predicates are worth a plan when the step is taken from this node.
size_t predicates_for_plan(const Evaluator& evaluator, const Expr& step, const Item& from);
/// Whether the descendants that a step without predicates takes are found sooner in their paths' lists than by a walk.
bool is_worth_lists(const Evaluator& evaluator, const Expr& step, const Item& from);
bool select_by_plan(Evaluator& evaluator, const Expr& step, size_t predicates, const Item& from, Sink sink);

}  // namespace mopsus::path
