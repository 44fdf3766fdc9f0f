#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace mopsus::path {

/// An xs:decimal with 18 digits after the point and 20 before it. Arithmetic past that raises FOAR0002.
class Decimal {
 public:
  __extension__ using Units = __int128;
  enum class Rounding : uint8_t { kFloor, kCeiling, kHalfUp, kHalfEven, kTowardZero };

  explicit Decimal(Units units) : units_(units) {}
  static Decimal of(int64_t integer) { return Decimal(Units{integer} * kOne); }
  /// Digits past the 18th after the point are dropped.
  static std::optional<Decimal> parse(std::string_view text);

  Units units() const { return units_; }
  std::string to_string() const;
  double to_double() const;
  /// Drops the fraction.
  int64_t to_integer() const;

  Decimal plus(Decimal other) const;
  Decimal negated() const { return Decimal(-units_); }
  Decimal times(Decimal other) const;
  /// `other` is not zero.
  Decimal divided_by(Decimal other) const;
  /// Keeps `digits` digits after the point; they may be negative.
  Decimal rounded(int64_t digits, Rounding rounding) const;

 private:
  static constexpr int64_t kOne = 1'000'000'000'000'000'000;

  Units units_;
};

}  // namespace mopsus::path
