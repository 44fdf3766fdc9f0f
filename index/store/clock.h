#pragma once

#include <cstdint>
#include <ctime>

namespace mopsus::store {

/// The time by which documents age. Tests override it.
class Clock {
 public:
  virtual ~Clock() = default;

  /// Milliseconds since 1970.
  virtual int64_t now_ms() const {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  }

  static Clock& real() {
    static Clock clock;
    return clock;
  }
};

}  // namespace mopsus::store
