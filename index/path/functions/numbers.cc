#include <cmath>
#include <numbers>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"

namespace mopsus::path {
namespace {

using Rounding = Decimal::Rounding;

double rounded_double(double value, int64_t digits, Rounding rounding) {
  if (!(std::abs(value) < 0x1p52) || digits > 17) return value;
  if (digits != 0) {
    // The shortest digits of a double are what its writer meant.
    const Decimal exact = cast(Item::floating(value), Type::kDecimal).as_decimal();
    return std::copysign(exact.rounded(digits, rounding).to_double(), value);
  }
  const double below = std::floor(value);
  const double result = rounding == Rounding::kFloor     ? below
                        : rounding == Rounding::kCeiling ? std::ceil(value)
                        : rounding == Rounding::kHalfUp  ? below + (value - below >= 0.5 ? 1 : 0)
                                                         : std::nearbyint(value);
  return std::copysign(result, value);
}

template <Rounding rounding>
Item round_as(Call& call) {
  const Item number = call.number(0);
  if (!number) return {};
  const int64_t digits = call.size() > 1 ? call.required_integer(1) : 0;
  if (number.type() == Type::kDouble) return Item::floating(rounded_double(number.as_double(), digits, rounding));
  return cast(Item::decimal(number.as_decimal().rounded(digits, rounding)), number.type());
}

Item absolute(Call& call) {
  const Item number = call.number(0);
  return number && std::signbit(number.as_double()) ? negate(number) : number;
}

/// sum() is of XPath 1.0, where text that is no number makes it NaN. The other aggregates raise an error.
Item summand(const Item& value, bool lenient) {
  if (value.type() == Type::kUntyped) return lenient ? numeric_operand(value) : cast(value, Type::kDouble);
  if (!value.is_number()) fail("FORG0006", "cannot add up values of type " + std::string(type_name(value.type())));
  return value;
}

Item total(Call& call, bool lenient, int64_t& count) {
  Item sum;
  call.each(0, [&](const Item& value) {
    sum = count++ == 0 ? summand(value, lenient) : calculate(sum, Arithmetic::kAdd, summand(value, lenient));
    return true;
  });
  return sum;
}

Item sum(Call& call) {
  int64_t count = 0;
  const Item result = total(call, true, count);
  if (result) return result;
  return call.size() > 1 ? call.number(1) : Item::integer(0);
}

Item average(Call& call) {
  int64_t count = 0;
  const Item result = total(call, false, count);
  return result ? calculate(result, Arithmetic::kDivide, Item::integer(count)) : result;
}

template <Order kBetter>
Item extreme(Call& call) {
  Item best;
  Type widest = Type::kNone;
  call.each(0, [&](const Item& given) {
    const Item value = given.type() == Type::kUntyped ? cast(given, Type::kDouble) : given;
    if (best && value.type() != best.type() && !(value.is_number() && best.is_number())) {
      fail("FORG0006", "min and max cannot compare " + std::string(type_name(best.type())) + " with " +
                           std::string(type_name(value.type())));
    }
    widest = std::max(widest, value.type());
    const bool is_nan = value.is_number() && std::isnan(value.as_double());
    if (!best || is_nan || compare_values(value, best) == kBetter) best = value;
    return true;
  });
  return best ? cast(best, widest) : best;
}

template <double (*kOperation)(double)>
Item math(Call& call) {
  const Item number = call.number(0);
  return number ? Item::floating(kOperation(number.as_double())) : number;
}

Item power(Call& call) {
  const Item number = call.number(0);
  return number ? Item::floating(std::pow(number.as_double(), call.required_double(1))) : number;
}

bool xpath1_numbers(Call& call, Sink sink) {
  return call.each(0, [&](const Item& value) { return sink(Item::floating(to_number(value))); });
}

constexpr Function kFunctions[] = {
    {"number", 0, 1, "n", Yield::kNumber, [](Call& call) { return Item::floating(to_number(call.leading(0))); }, nullptr, true},
    {"abs", 1, 1, "n", Yield::kNumber, absolute},
    {"floor", 1, 1, "n", Yield::kNumber, round_as<Rounding::kFloor>},
    {"ceiling", 1, 1, "n", Yield::kNumber, round_as<Rounding::kCeiling>},
    {"round", 1, 2, "na", Yield::kNumber, round_as<Rounding::kHalfUp>},
    {"round-half-to-even", 1, 2, "na", Yield::kNumber, round_as<Rounding::kHalfEven>},
    {"sum", 1, 2, "a", Yield::kNumber, sum},
    {"avg", 1, 1, "a", Yield::kNumber, average},
    {"min", 1, 1, "a", Yield::kAtomic, extreme<Order::kLess>},
    {"max", 1, 1, "a", Yield::kAtomic, extreme<Order::kGreater>},
    {"math:pi", 0, 0, "n", Yield::kNumber, [](Call& /*call*/) { return Item::floating(std::numbers::pi); }},
    {"math:sqrt", 1, 1, "n", Yield::kNumber, math<sqrt>},
    {"math:exp", 1, 1, "n", Yield::kNumber, math<exp>},
    {"math:log", 1, 1, "n", Yield::kNumber, math<log>},
    {"math:log10", 1, 1, "n", Yield::kNumber, math<log10>},
    {"math:pow", 2, 2, "n", Yield::kNumber, power},
    {"#xpath1-numbers", 1, 1, "a", Yield::kNumber, nullptr, xpath1_numbers},
};

}  // namespace

std::span<const Function> number_functions() { return kFunctions; }

}  // namespace mopsus::path
