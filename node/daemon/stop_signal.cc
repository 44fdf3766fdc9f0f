#include "node/daemon/stop_signal.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>

#include "protocol/base/error.h"

namespace mopsus::daemon::stop_signal {
namespace {

std::atomic<int> event = -1;
std::atomic<bool> signalled = false;

void on_signal(int number) {
  if (event < 0 || number == SIGALRM) _exit(0);
  // A service manager may repeat SIGTERM while the index is being saved. Only a person's second Ctrl-C means "now".
  if (signalled.exchange(true) && number == SIGINT) _exit(1);
  const int saved = errno;
  eventfd_write(event, 1);
  errno = saved;
}

void handle(int number) {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

void install() {
  handle(SIGTERM);
  handle(SIGINT);
}

void defer() {
  event = eventfd(0, EFD_CLOEXEC);
  if (event < 0) throw IoError("cannot wait for signals", errno);
}

bool wait(int milliseconds) {
  pollfd entry{event, POLLIN, 0};
  poll(&entry, 1, milliseconds);
  return signalled;
}

void exit_after(unsigned seconds) {
  handle(SIGALRM);
  alarm(seconds);
}

}  // namespace mopsus::daemon::stop_signal
