#include "index/path/value/decimal.h"

#include <algorithm>
#include <charconv>

#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

__extension__ using Magnitude = unsigned __int128;

constexpr int kFractionDigits = 18;
constexpr Magnitude kUnit = 1'000'000'000'000'000'000;
constexpr Magnitude kLargest = kUnit * kUnit * 100 - 1;

[[noreturn]] void overflow() { fail("FOAR0002", "a decimal has more than 20 digits before its point; use doubles"); }

Magnitude magnitude(Decimal::Units units) { return static_cast<Magnitude>(units < 0 ? -units : units); }

Magnitude multiply(Magnitude a, Magnitude b) {
  Magnitude product = 0;
  if (__builtin_mul_overflow(a, b, &product) || product > kLargest) overflow();
  return product;
}

Magnitude add(Magnitude a, Magnitude b) {
  if (a + b > kLargest) overflow();
  return a + b;
}

Decimal with_sign(Magnitude size, bool negative) {
  const auto units = static_cast<Decimal::Units>(size);
  return Decimal(negative ? -units : units);
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  Magnitude size = 0;
  Magnitude weight = kUnit;
  bool after_point = false;
  bool any_digit = false;
  for (const char c : text) {
    if (c == '.' && !after_point) {
      after_point = true;
      continue;
    }
    if (c < '0' || c > '9') return std::nullopt;
    any_digit = true;
    if (after_point) weight /= 10;
    size = add(after_point ? size : multiply(size, 10), weight * static_cast<unsigned>(c - '0'));
  }
  if (!any_digit) return std::nullopt;
  return with_sign(size, negative);
}

std::string Decimal::to_string() const {
  std::string text;
  Magnitude rest = magnitude(units_);
  for (int place = 0; rest != 0 || place <= kFractionDigits; ++place, rest /= 10) {
    if (place == kFractionDigits && !text.empty()) text += '.';
    const auto digit = static_cast<char>('0' + rest % 10);
    if (digit != '0' || !text.empty() || place >= kFractionDigits) text += digit;
  }
  if (units_ < 0) text += '-';
  std::reverse(text.begin(), text.end());
  return text;
}

double Decimal::to_double() const {
  // Both parts of such a quotient are exact as doubles, so the division rounds as parsing would.
  constexpr int64_t kMicro = 1'000'000'000'000;
  if (units_ % kMicro == 0 && magnitude(units_ / kMicro) < (Magnitude{1} << 53)) {
    return static_cast<double>(static_cast<int64_t>(units_ / kMicro)) / 1e6;
  }
  const std::string text = to_string();
  double value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

int64_t Decimal::to_integer() const {
  const Units whole = units_ / kOne;
  if (whole > INT64_MAX || whole < INT64_MIN) fail("FOCA0003", to_string() + " is too large for an integer");
  return static_cast<int64_t>(whole);
}

Decimal Decimal::plus(Decimal other) const {
  if ((units_ < 0) != (other.units_ < 0)) return Decimal(units_ + other.units_);
  return with_sign(add(magnitude(units_), magnitude(other.units_)), units_ < 0);
}

Decimal Decimal::times(Decimal other) const {
  const Magnitude a = magnitude(units_);
  const Magnitude b = magnitude(other.units_);
  const Magnitude by_fraction = add(multiply(a / kUnit, b % kUnit), (a % kUnit * (b % kUnit) + kUnit / 2) / kUnit);
  return with_sign(add(multiply(a, b / kUnit), by_fraction), (units_ < 0) != (other.units_ < 0));
}

Decimal Decimal::divided_by(Decimal other) const {
  const Magnitude divisor = magnitude(other.units_);
  Magnitude quotient = magnitude(units_) / divisor;
  Magnitude rest = magnitude(units_) % divisor;
  for (int place = 0; place < kFractionDigits; ++place) {
    rest = multiply(rest, 10);
    quotient = add(multiply(quotient, 10), rest / divisor);
    rest %= divisor;
  }
  if (2 * rest > divisor || (2 * rest == divisor && quotient % 2 == 1)) quotient = add(quotient, 1);
  return with_sign(quotient, (units_ < 0) != (other.units_ < 0));
}

Decimal Decimal::rounded(int64_t digits, Rounding rounding) const {
  if (digits >= kFractionDigits) return *this;
  if (digits < -19) return Decimal(0);
  Units step = 1;
  for (int64_t place = digits; place < kFractionDigits; ++place) step *= 10;
  const Units rest = (units_ % step + step) % step;
  const Units below = units_ - rest;
  bool up = false;
  switch (rounding) {
    case Rounding::kFloor:
      break;
    case Rounding::kCeiling:
      up = rest != 0;
      break;
    case Rounding::kHalfUp:
      up = 2 * rest >= step;
      break;
    case Rounding::kHalfEven:
      up = 2 * rest > step || (2 * rest == step && below / step % 2 != 0);
      break;
    case Rounding::kTowardZero:
      up = rest != 0 && units_ < 0;
      break;
  }
  return up ? Decimal(below).plus(Decimal(step)) : Decimal(below);
}

}  // namespace mopsus::path
