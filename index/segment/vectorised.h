#pragma once

namespace mopsus {

/// Whether this processor has AVX2 and BMI2, and MOPSUS_PORTABLE is not set in the environment.
bool has_wide_vectors();

#ifdef __x86_64__
template <typename Work>
__attribute__((target("avx2,bmi,bmi2,popcnt"), flatten)) auto with_wide_vectors(const Work& work) {
  const Work own = work;  // No store can change a copy, so its captures stay in registers.
  return own();
}
#endif

/// Calls `work`, which is compiled twice together with all that it inlines: for any processor, and for one with wide
/// vectors. Both give the same result.
template <typename Work>
auto vectorised(const Work& work) {
#ifdef __x86_64__
  static const bool wide = has_wide_vectors();
  if (wide) return with_wide_vectors(work);
#endif
  return work();
}

}  // namespace mopsus
