#include "merge/load/load_settings.h"

#include <sched.h>

namespace mopsus::merge {

size_t LoadSettings::thread_count() const {
  if (threads != 0) return threads;
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace mopsus::merge
