#pragma once

#include "index/path/evaluate/evaluator.h"

namespace mopsus::path {

/// The node that a kConstruct expression makes; nothing for a text without content.
Item construct(Evaluator& evaluator, const Expr& expr, const Focus& focus);

}  // namespace mopsus::path
