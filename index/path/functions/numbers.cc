#include <algorithm>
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
  call.each_once(0, [&](const Item& given) {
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

/// The digits of a picture such as "#,##0.00", and the text around them.
struct Picture {
  std::string_view before, whole, fraction, after;

  explicit Picture(std::string_view picture) {
    const size_t first = picture.find_first_of("#0.,");
    const size_t end = picture.find_last_of("#0.,") + 1;
    const std::string_view digits = first == std::string_view::npos ? "" : picture.substr(first, end - first);
    const size_t point = std::min(digits.find('.'), digits.size());
    whole = digits.substr(0, point);
    fraction = digits.substr(std::min(point + 1, digits.size()));
    if (digits.find_first_of("#0") == std::string_view::npos ||
        whole.find_first_not_of("#0,") != std::string_view::npos ||
        fraction.find_first_not_of("#0") != std::string_view::npos || whole.ends_with(',') ||
        std::count(whole.begin(), whole.end(), ',') > 1 ||
        picture.find_first_of(";123456789") != std::string_view::npos || picture.find("‰") != std::string_view::npos) {
      fail("FODF1310", "the picture " + quoted(picture) + " is not supported; one like '#,##0.00' is");
    }
    before = picture.substr(0, first);
    after = picture.substr(end);
  }
};

Item format_number(Call& call) {
  const Item given = call.number(0);
  const Item text = call.string(1);
  const Picture picture(text.text());
  if (!given || std::isnan(given.as_double())) return Item::borrowed("NaN");
  const auto framed = [&](const std::string& digits) {
    return Item::string((std::signbit(given.as_double()) ? "-" : "") + std::string(picture.before) + digits +
                        std::string(picture.after));
  };
  if (std::isinf(given.as_double())) return framed("Infinity");
  Decimal number = cast(given, Type::kDecimal).as_decimal();
  if (text.text().find('%') != std::string_view::npos) number = number.times(Decimal::of(100));
  if (number.units() < 0) number = number.negated();
  std::string whole = number.rounded(static_cast<int64_t>(picture.fraction.size()), Rounding::kHalfEven).to_string();
  const size_t point = std::min(whole.find('.'), whole.size());
  std::string fraction = whole.substr(std::min(point + 1, whole.size()));
  whole.resize(whole.starts_with('0') ? 0 : point);

  const auto zeros = [](std::string_view part) {
    return static_cast<size_t>(std::count(part.begin(), part.end(), '0'));
  };
  fraction.resize(std::max(fraction.size(), zeros(picture.fraction)), '0');
  const size_t least = std::max<size_t>(zeros(picture.whole), fraction.empty() ? 1 : 0);
  whole.insert(0, least - std::min(least, whole.size()), '0');
  if (const size_t comma = picture.whole.find(','); comma != std::string_view::npos) {
    const size_t group = picture.whole.size() - comma - 1;
    for (size_t end = whole.size(); end > group; end -= group) whole.insert(end - group, 1, ',');
  }
  return framed(fraction.empty() ? whole : whole + '.' + fraction);
}

bool xpath1_numbers(Call& call, Sink sink) {
  return call.each(0, [&](const Item& value) { return sink(Item::floating(to_number(value))); });
}

constexpr Function kFunctions[] = {
    {"number", 0, 1, "n", Yield::kNumber, [](Call& call) { return Item::floating(to_number(call.leading(0))); },
     nullptr, true},
    {"abs", 1, 1, "n", Yield::kNumber, absolute},
    {"floor", 1, 1, "n", Yield::kNumber, round_as<Rounding::kFloor>},
    {"ceiling", 1, 1, "n", Yield::kNumber, round_as<Rounding::kCeiling>},
    {"round", 1, 2, "na", Yield::kNumber, round_as<Rounding::kHalfUp>},
    {"round-half-to-even", 1, 2, "na", Yield::kNumber, round_as<Rounding::kHalfEven>},
    {"format-number", 2, 2, "ns", Yield::kString, format_number},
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
