#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "index/path/language/expr.h"

namespace mopsus::path {

class Call;

/// A built-in function. Names that start with "#" cannot be typed: the parser and the rewrites call those.
struct Function {
  static constexpr uint8_t kVariadic = 255;

  std::string_view name;
  uint8_t least;
  uint8_t most;
  /// A letter for each parameter, of which the last repeats: 's' a string, 'n' a number, 'a' any atomic values,
  /// 'b' a truth, 'i' any items.
  std::string_view parameters;
  /// kNothing: what its 'a' and 'i' arguments yield.
  Yield yield;
  /// One of the two is set. A scalar function gives one item or none.
  Item (*scalar)(Call&) = nullptr;
  bool (*stream)(Call&, Sink) = nullptr;
  /// With only `least` arguments, the context item is one more.
  bool takes_context = false;
  uint8_t traits = 0;

  char parameter(size_t at) const { return parameters[at < parameters.size() ? at : parameters.size() - 1]; }
};

/// Null if there is none.
const Function* find_function(std::string_view name);

std::span<const Function> string_functions();
std::span<const Function> regex_functions();
std::span<const Function> number_functions();
std::span<const Function> sequence_functions();
std::span<const Function> node_functions();
std::span<const Function> fulltext_functions();

}  // namespace mopsus::path
