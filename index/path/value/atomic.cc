#include "index/path/value/atomic.h"

#include <charconv>
#include <cmath>
#include <cstdlib>

#include "index/path/value/error.h"
#include "index/path/value/tree.h"
#include "index/text/utf8.h"

namespace mopsus::path {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool starts_name(char32_t c) {
  if (c < 0x80) return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  return (c >= 0xC0 && c <= 0x2FF && c != 0xD7 && c != 0xF7) || (c >= 0x370 && c <= 0x1FFF && c != 0x37E) ||
         c == 0x200C || c == 0x200D || (c >= 0x2070 && c <= 0x218F) || (c >= 0x2C00 && c <= 0x2FEF) ||
         (c >= 0x3001 && c <= 0xD7FF) || (c >= 0xF900 && c < kReplacementCharacter) || (c >= 0x10000 && c <= 0xEFFFF);
}

bool continues_name(char32_t c) {
  return starts_name(c) || (c >= '0' && c <= '9') || c == '-' || c == '.' || c == 0xB7 || (c >= 0x300 && c <= 0x36F) ||
         c == 0x203F || c == 0x2040;
}

std::string double_text(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value > 0 ? "INF" : "-INF";
  if (value == 0 || (std::abs(value) >= 1e-6 && std::abs(value) < 1e6)) return plain_digits(value);
  char buffer[32];
  const std::string text(buffer, std::to_chars(buffer, std::end(buffer), value, std::chars_format::scientific).ptr);
  const size_t exponent = text.find('e');
  return text.substr(0, exponent) + (text.find('.') == std::string::npos ? ".0E" : "E") +
         std::to_string(std::stoi(text.substr(exponent + 1)));
}

Item cast_text(std::string_view text, Type type) {
  switch (type) {
    case Type::kBoolean:
      if (text == "true" || text == "1") return Item::boolean(true);
      return text == "false" || text == "0" ? Item::boolean(false) : Item();
    case Type::kInteger: {
      if (text.size() > 1 && text[0] == '+' && is_digit(text[1])) text.remove_prefix(1);
      int64_t integer = 0;
      const auto parsed = std::from_chars(text.data(), text.data() + text.size(), integer);
      return parsed.ec == std::errc() && parsed.ptr == text.data() + text.size() ? Item::integer(integer) : Item();
    }
    case Type::kDecimal: {
      const std::optional<Decimal> decimal = Decimal::parse(text);
      return decimal ? Item::decimal(*decimal) : Item();
    }
    case Type::kDouble: {
      const std::optional<double> number = parse_double(text);
      return number ? Item::floating(*number) : Item();
    }
    default:
      return {};
  }
}

Item cast_number(const Item& number, Type type) {
  if (type == Type::kBoolean) return Item::boolean(to_boolean(number));
  if (type == Type::kDouble) return Item::floating(number.as_double());
  if (type != Type::kInteger && type != Type::kDecimal) return {};
  if (number.type() != Type::kDouble) {
    return type == Type::kInteger ? Item::integer(number.as_decimal().to_integer())
                                  : Item::decimal(number.as_decimal());
  }
  const double value = number.as_double();
  if (!(std::abs(value) < (type == Type::kInteger ? 0x1p63 : 1e20))) return {};
  return type == Type::kInteger ? Item::integer(static_cast<int64_t>(value)) : cast_text(plain_digits(value), type);
}

template <typename T>
Order order_of(const T& a, const T& b) {
  return a < b ? Order::kLess : a == b ? Order::kEqual : a > b ? Order::kGreater : Order::kUnordered;
}

[[noreturn]] void divide_by_zero() { fail("FOAR0001", "division by zero"); }

Item calculate_doubles(double a, Arithmetic operation, double b) {
  switch (operation) {
    case Arithmetic::kAdd:
      return Item::floating(a + b);
    case Arithmetic::kSubtract:
      return Item::floating(a - b);
    case Arithmetic::kMultiply:
      return Item::floating(a * b);
    case Arithmetic::kDivide:
      return Item::floating(a / b);
    case Arithmetic::kModulo:
      return Item::floating(std::fmod(a, b));
    case Arithmetic::kIntegerDivide:
      break;
  }
  if (b == 0) divide_by_zero();
  if (!(std::abs(a / b) < 0x1p63)) fail("FOAR0002", "the result of idiv is not an integer of 64 bits");
  return Item::integer(static_cast<int64_t>(a / b));
}

Item calculate_decimals(Decimal a, Arithmetic operation, Decimal b) {
  if (operation == Arithmetic::kAdd) return Item::decimal(a.plus(b));
  if (operation == Arithmetic::kSubtract) return Item::decimal(a.plus(b.negated()));
  if (operation == Arithmetic::kMultiply) return Item::decimal(a.times(b));
  if (b.units() == 0) divide_by_zero();
  if (operation == Arithmetic::kDivide) return Item::decimal(a.divided_by(b));
  const Decimal rest(a.units() % b.units());
  if (operation == Arithmetic::kModulo) return Item::decimal(rest);
  return Item::integer(a.plus(rest.negated()).divided_by(b).to_integer());
}

Item calculate_integers(int64_t a, Arithmetic operation, int64_t b) {
  int64_t result = 0;
  bool overflowed = false;
  if (operation == Arithmetic::kAdd) {
    overflowed = __builtin_add_overflow(a, b, &result);
  } else if (operation == Arithmetic::kSubtract) {
    overflowed = __builtin_sub_overflow(a, b, &result);
  } else if (operation == Arithmetic::kMultiply) {
    overflowed = __builtin_mul_overflow(a, b, &result);
  } else if (b == 0) {
    divide_by_zero();
  } else if (b == -1) {
    overflowed = operation == Arithmetic::kIntegerDivide && __builtin_sub_overflow(0, a, &result);
  } else {
    result = operation == Arithmetic::kModulo ? a % b : a / b;
  }
  if (overflowed) fail("FOAR0002", "an integer does not fit in 64 bits; use doubles");
  return Item::integer(result);
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string normalize_space(std::string_view text) {
  std::string result;
  for (const char c : trimmed(text)) {
    if (!is_space(c)) {
      result += c;
    } else if (result.back() != ' ') {
      result += ' ';
    }
  }
  return result;
}

size_t name_length(std::string_view text) {
  size_t length = 0;
  while (length < text.size() && (text[length] | 0x20) >= 'a' && (text[length] | 0x20) <= 'z') ++length;
  for (size_t at = length; at < text.size(); length = at) {
    const char32_t c = next_code_point(text, at);
    if (!(length == 0 ? starts_name(c) : continues_name(c))) break;
  }
  return length;
}

bool is_qualified_name(std::string_view text) {
  const size_t first = name_length(text);
  if (first == 0 || first == text.size()) return first != 0;
  const std::string_view local = text.substr(first + 1);
  return text[first] == ':' && !local.empty() && name_length(local) == local.size();
}

Name qname_parts(const Item& qname) {
  const std::string_view text = qname.text();
  const size_t space = text.find(' ');
  return {text.substr(0, space), text.substr(space + 1)};
}

std::optional<double> parse_double(std::string_view text) {
  text = trimmed(text);
  if (text == "NaN") return NAN;
  const double sign = text.starts_with('-') ? -1 : 1;
  if (sign < 0 || text.starts_with('+')) text.remove_prefix(1);
  if (text == "INF") return sign * INFINITY;
  if (text.empty() || !(is_digit(text[0]) || text[0] == '.')) return std::nullopt;
  double value = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ptr != text.data() + text.size()) return std::nullopt;
  if (parsed.ec == std::errc::result_out_of_range) value = std::strtod(std::string(text).c_str(), nullptr);
  return sign * value;
}

std::string plain_digits(double value) {
  char buffer[400];
  return {buffer, std::to_chars(buffer, std::end(buffer), value, std::chars_format::fixed).ptr};
}

Item to_string(const Item& item) {
  switch (item.type()) {
    case Type::kNone:
      return Item::borrowed("");
    case Type::kUntyped:
    case Type::kString:
      return item.part(item.text());
    case Type::kQName:
      return item.part(qname_parts(item).qualified);
    case Type::kBoolean:
      return Item::borrowed(item.as_boolean() ? "true" : "false");
    case Type::kInteger:
      return Item::string(std::to_string(item.as_integer()));
    case Type::kDecimal:
      return Item::string(item.as_decimal().to_string());
    case Type::kDouble:
      return Item::string(double_text(item.as_double()));
    default:
      return to_string(item.tree().value(item));
  }
}

Item atomize(const Item& item) {
  if (!item.is_node()) return item;
  return item.type() >= Type::kComment ? to_string(item) : item.tree().value(item);
}

double to_number(const Item& value) {
  if (value.is_number()) return value.as_double();
  if (value.type() == Type::kBoolean) return value.as_boolean() ? 1 : 0;
  return value.is_text() ? parse_double(value.text()).value_or(NAN) : NAN;
}

bool to_boolean(const Item& item) {
  if (item.is_node()) return true;
  if (item.is_text()) return !item.text().empty();
  if (item.is_number()) return item.as_double() != 0 && !std::isnan(item.as_double());
  if (item.type() == Type::kQName) fail("FORG0006", "a QName is neither true nor false");
  return item && item.as_boolean();
}

Item try_cast(const Item& value, Type type) {
  if (value.type() == type) return value;
  if (type == Type::kString || type == Type::kUntyped) {
    const Item text = to_string(value);
    return text.part(text.text(), type);
  }
  if (value.is_text()) return cast_text(trimmed(value.text()), type);
  if (value.type() == Type::kBoolean) return try_cast(Item::integer(value.as_boolean() ? 1 : 0), type);
  return value.is_number() ? cast_number(value, type) : Item();
}

Item cast(const Item& value, Type type) {
  Item result = try_cast(value, type);
  if (!result) {
    fail(value.is_text()     ? "FORG0001"
         : value.is_number() ? "FOCA0002"
                             : "XPTY0004",
         "cannot convert " + quoted(to_string(value).text()) + " to " + std::string(type_name(type)));
  }
  return result;
}

Order compare_values(const Item& a, const Item& b) {
  if (a.is_text() && b.is_text()) return order_of(a.text().compare(b.text()), 0);
  if (a.is_number() && b.is_number()) {
    if (a.type() == Type::kDouble || b.type() == Type::kDouble) return order_of(a.as_double(), b.as_double());
    return order_of(a.as_decimal().units(), b.as_decimal().units());
  }
  if (a.type() == Type::kBoolean && b.type() == Type::kBoolean) return order_of(a.as_boolean(), b.as_boolean());
  if (a.type() == Type::kQName && b.type() == Type::kQName) {
    const Name first = qname_parts(a);
    const Name second = qname_parts(b);
    return first.local() == second.local() && first.uri == second.uri ? Order::kEqual : Order::kUnordered;
  }
  fail("XPTY0004", "cannot compare " + std::string(type_name(a.type())) + " " + quoted(to_string(a).text()) + " with " +
                       std::string(type_name(b.type())) + " " + quoted(to_string(b).text()));
}

bool satisfies(Order order, Comparison comparison) {
  switch (comparison) {
    case Comparison::kEqual:
      return order == Order::kEqual;
    case Comparison::kNotEqual:
      return order != Order::kEqual;
    case Comparison::kLess:
      return order == Order::kLess;
    case Comparison::kLessOrEqual:
      return order == Order::kLess || order == Order::kEqual;
    case Comparison::kGreater:
      return order == Order::kGreater;
    case Comparison::kGreaterOrEqual:
      return order == Order::kGreater || order == Order::kEqual;
  }
  return false;
}

bool compare_generally(const Item& a, Comparison comparison, const Item& b) {
  if (b.type() == Type::kUntyped && !a.is_text()) return compare_generally(b, mirrored(comparison), a);
  if (a.type() == Type::kUntyped && b.is_number()) return satisfies(order_of(to_number(a), b.as_double()), comparison);
  if (a.type() == Type::kUntyped && b.type() == Type::kBoolean) {
    return satisfies(compare_values(cast(a, Type::kBoolean), b), comparison);
  }
  return satisfies(compare_values(a, b), comparison);
}

Comparison mirrored(Comparison comparison) {
  constexpr Comparison kMirrors[] = {Comparison::kEqual,          Comparison::kNotEqual, Comparison::kGreater,
                                     Comparison::kGreaterOrEqual, Comparison::kLess,     Comparison::kLessOrEqual};
  return kMirrors[static_cast<size_t>(comparison)];
}

void append_key(std::string& key, const Item& value) {
  const auto append = [&](char kind, uint64_t bits) {
    key += kind;
    key.append(reinterpret_cast<const char*>(&bits), sizeof bits);
  };
  if (value.is_text()) {
    append('s', value.text().size());
    key += value.text();
  } else if (value.type() == Type::kQName) {
    const Name name = qname_parts(value);
    append('q', name.local().size() << 32 | name.uri.size());
    key.append(name.local()).append(name.uri);
  } else if (!value.is_number()) {
    append(value ? 'b' : 'e', value.as_boolean() ? 1 : 0);
  } else if (value.type() == Type::kInteger) {
    append('i', static_cast<uint64_t>(value.as_integer()));
  } else if (const double number = value.as_double(); std::abs(number) < 0x1p63 && number == std::floor(number)) {
    append('i', static_cast<uint64_t>(cast(value, Type::kInteger).as_integer()));
  } else {
    append('d', std::isnan(number) ? 0 : std::bit_cast<uint64_t>(number));
  }
}

Item numeric_operand(const Item& value) {
  if (value.is_number()) return value;
  if (value.type() == Type::kUntyped) return Item::floating(to_number(value));
  fail("XPTY0004",
       "expected a number, found " + std::string(type_name(value.type())) + " " + quoted(to_string(value).text()));
}

Item calculate(const Item& a, Arithmetic operation, const Item& b) {
  if (!a.is_number() || !b.is_number()) return calculate(numeric_operand(a), operation, numeric_operand(b));
  if (a.type() == Type::kDouble || b.type() == Type::kDouble) {
    return calculate_doubles(a.as_double(), operation, b.as_double());
  }
  if (a.type() == Type::kDecimal || b.type() == Type::kDecimal || operation == Arithmetic::kDivide) {
    return calculate_decimals(a.as_decimal(), operation, b.as_decimal());
  }
  return calculate_integers(a.as_integer(), operation, b.as_integer());
}

Item negate(const Item& value) { return calculate(value, Arithmetic::kMultiply, Item::integer(-1)); }

}  // namespace mopsus::path
