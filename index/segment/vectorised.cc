#include "index/segment/vectorised.h"

#include <cstdlib>

namespace mopsus {

bool has_wide_vectors() {
#ifdef __x86_64__
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && std::getenv("MOPSUS_PORTABLE") == nullptr;
#else
  return false;
#endif
}

}  // namespace mopsus
