#include <algorithm>
#include <vector>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"
#include "index/path/evaluate/types.h"
#include "index/path/plan/summaries.h"

namespace mopsus::path {

const Function* find_function(std::string_view name) {
  static const auto* const sorted = [] {
    auto* all = new std::vector<const Function*>;
    for (const auto group : {string_functions(), regex_functions(), number_functions(), sequence_functions(),
                             node_functions(), fulltext_functions()}) {
      for (const Function& function : group) all->push_back(&function);
    }
    std::sort(all->begin(), all->end(), [](const Function* a, const Function* b) { return a->name < b->name; });
    return all;
  }();
  const auto found =
      std::lower_bound(sorted->begin(), sorted->end(), name,
                       [](const Function* function, std::string_view wanted) { return function->name < wanted; });
  return found != sorted->end() && (*found)->name == name ? *found : nullptr;
}

bool Call::each_once(size_t at, Sink sink) const {
  const Expr& argument = expr_.arg(at);
  const auto values = argument.op == Op::kData ? values_by_summary(evaluator_, argument.arg(0)) : std::nullopt;
  return values ? feed(*values, sink) : each(at, sink);
}

Item Call::as_string(Item value) const {
  if (!value) return Item::borrowed("");
  if (!value.is_text()) {
    fail("XPTY0004", std::string(expr_.function->name) + " expects a string, not " +
                         std::string(type_name(value.type())) + "; convert it with string()");
  }
  return value;
}

Item Call::number(size_t at) const {
  const Item value = leading(at);
  return value ? numeric_operand(value) : value;
}

double Call::required_double(size_t at) const { return numeric_operand(leading(at)).as_double(); }

int64_t Call::required_integer(size_t at) const { return to_integer(one(at)); }

Item Call::node(size_t at) const {
  Item item = leading(at);
  if (item && !item.is_node()) {
    fail("XPTY0004", std::string(expr_.function->name) + " expects a node, not " + std::string(type_name(item.type())));
  }
  return item;
}

}  // namespace mopsus::path
