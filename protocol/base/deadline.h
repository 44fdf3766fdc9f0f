#pragma once

#include <cstdint>

namespace mopsus {

/// The moment, on the monotonic clock, at which work must stop. Copy it for each thread.
class Deadline {
 public:
  /// Never passes.
  Deadline() = default;
  static Deadline after_ms(int64_t milliseconds);

  bool passed() const;

  /// Zero once passed; very large for a deadline that never passes.
  int64_t remaining_ms() const;

  /// Throws TimedOut once passed.
  void check() const;

  /// As check(), but cheap enough for an inner loop: it reads the clock once in 1,024 calls.
  void tick() const {
    if ((++ticks_ & 1023U) == 0) check();
  }

 private:
  int64_t at_us_ = INT64_MAX;
  mutable uint32_t ticks_ = 0;
};

/// Microseconds on the monotonic clock.
int64_t monotonic_us();

}  // namespace mopsus
