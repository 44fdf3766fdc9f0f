#pragma once

#include <span>

#include "index/path/language/expr.h"

// Sequence types. Each function takes the expression that names the type.

namespace mopsus::path {

bool is_instance(const Expr& type, std::span<const Item> items);
bool is_castable(const Expr& type, std::span<const Item> items);
Item cast_as(const Expr& type, const Item& value);

/// Gives the items back, converted if `type` is a kConvert, or raises an error.
Sequence check_type(const Expr& type, Sequence items);

/// An integer, or untyped text that is one.
int64_t to_integer(const Item& value);

}  // namespace mopsus::path
