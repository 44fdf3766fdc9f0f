#include "protocol/base/error.h"

#include <system_error>

namespace mopsus {

IoError::IoError(const std::string& action, int code)
    : Error(action + ": " + std::generic_category().message(code)), code_(code) {}

}  // namespace mopsus
