#pragma once

#include "index/path/evaluate/evaluator.h"

// Navigation: the steps of a path taken from node to node, in any kind of tree.

namespace mopsus::path {

/// Gives the items of `source` that pass each predicate in turn.
bool apply_predicates(Evaluator& evaluator, Exprs predicates, Source source, Sink sink);

/// The nodes that an axis step selects from one node, in the axis's direction.
bool select(Evaluator& evaluator, const Expr& step, const Item& from, Sink sink);

/// Takes steps from one item.
bool follow(Evaluator& evaluator, Exprs steps, const Item& from, Sink sink);

/// Takes steps from nodes that come in document order, each once. It holds back only as many as it must to keep the
/// result in that order too: those within one subtree if all steps go down, or else within one document.
bool follow_ordered(Evaluator& evaluator, Exprs steps, Source from, Sink sink);

/// Takes steps from any items.
bool follow_all(Evaluator& evaluator, Exprs steps, std::span<const Item> from, Sink sink);

}  // namespace mopsus::path
