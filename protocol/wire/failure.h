#pragma once

#include <cstdint>
#include <string>

#include "protocol/base/error.h"

namespace mopsus {

/// Too much work is queued; the same request may succeed later.
class Busy : public Error {
 public:
  using Error::Error;
};

/// An error on its way between members. The numbers are those of envelope.capnp.
struct Failure {
  enum class Kind : uint16_t {
    kInternal,
    kFailed,
    kUsage,
    kSyntax,
    kBadInput,
    kLimit,
    kNotFound,
    kDamaged,
    kVersion,
    kTimedOut,
    kBusy,
    kExpired,
    kRefused,
  };

  Kind kind = Kind::kInternal;
  std::string message;
  uint64_t position = 0;

  /// Describes the std::exception that is being handled.
  static Failure current();

  /// Whether the query is at fault, so that asking without this member would only hide the error.
  bool blames_query() const { return kind >= Kind::kFailed && kind <= Kind::kNotFound; }

  [[noreturn]] void raise() const;
};

}  // namespace mopsus
