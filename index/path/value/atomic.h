#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "index/path/value/item.h"
#include "index/segment/tree_sink.h"

// Casts, comparisons and arithmetic on atomic values. Functions throw QueryError.

namespace mopsus::path {

enum class Comparison : uint8_t { kEqual, kNotEqual, kLess, kLessOrEqual, kGreater, kGreaterOrEqual };
enum class Arithmetic : uint8_t { kAdd, kSubtract, kMultiply, kDivide, kIntegerDivide, kModulo };
enum class Order : uint8_t { kLess, kEqual, kGreater, kUnordered };

inline bool is_space(char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }
std::string_view trimmed(std::string_view text);
std::string normalize_space(std::string_view text);

/// The length of the name without a colon that starts `text`.
size_t name_length(std::string_view text);
bool is_qualified_name(std::string_view text);
Name qname_parts(const Item& qname);

std::optional<double> parse_double(std::string_view text);
/// Without an exponent, as XPath 1.0 writes finite numbers.
std::string plain_digits(double value);

/// The string value of an atomic value or a node; the empty string for nothing.
Item to_string(const Item& item);
/// A node's typed value; an atomic value as it is.
Item atomize(const Item& item);
/// As fn:number: NaN for what is not a number.
double to_number(const Item& value);
/// The effective boolean value of a single item.
bool to_boolean(const Item& item);

/// Nothing if the value has no such form.
Item try_cast(const Item& value, Type type);
Item cast(const Item& value, Type type);

/// As the value comparisons do: untyped values count as strings. Raises XPTY0004 for types that have no order.
Order compare_values(const Item& a, const Item& b);
bool satisfies(Order order, Comparison comparison);
/// One pair of a general comparison. Untyped text that is not a number compares with numbers as NaN does.
bool compare_generally(const Item& a, Comparison comparison, const Item& b);
/// `a < b` as `b > a`.
Comparison mirrored(Comparison comparison);

/// Appends bytes that are the same for two values just if distinct-values and `group by` take them as equal.
void append_key(std::string& key, const Item& value);

Item calculate(const Item& a, Arithmetic operation, const Item& b);
Item negate(const Item& value);
/// A number as it is, and untyped text as a double.
Item numeric_operand(const Item& value);

}  // namespace mopsus::path
