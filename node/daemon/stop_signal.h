#pragma once

#include <cstdint>

namespace mopsus::daemon {

/// SIGTERM and SIGINT. They end the process at once, until defer(); there is nothing to lose before that.
namespace stop_signal {

void install();

/// From now on a signal is only noted, for wait(). A second Ctrl-C still ends the process.
void defer();

/// Whether a signal came, waiting for one up to this long.
bool wait(int milliseconds);

/// Ends the process with status 0 after this time, whatever it is waiting for by then.
void exit_after(unsigned seconds);

}  // namespace stop_signal
}  // namespace mopsus::daemon
