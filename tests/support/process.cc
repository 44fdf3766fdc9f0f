#include "tests/support/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <stdexcept>

namespace mopsus::testing {

Process::Process(const std::vector<std::string>& command, std::string_view input, const std::string& directory) {
  const std::string streams[] = {streams_.write("in", input), streams_.write("out", ""), streams_.write("err", "")};
  std::vector<char*> arguments;
  for (const std::string& argument : command) arguments.push_back(const_cast<char*>(argument.c_str()));
  arguments.push_back(nullptr);
  id_ = fork();
  if (id_ < 0) throw std::runtime_error("cannot start " + command.front());
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int stream = 0; stream < 3; ++stream) {
    dup2(open(streams[stream].c_str(), (stream == 0 ? O_RDONLY : O_WRONLY) | O_CLOEXEC), stream);
  }
  if (directory.empty() || chdir(directory.c_str()) == 0) execv(arguments.front(), arguments.data());
  _exit(127);
}

Process::~Process() {
  signal(SIGKILL);
  reap(0);
}

void Process::signal(int number) const {
  if (status_ < 0) kill(id_, number);
}

bool Process::reap(int flags) {
  while (status_ < 0) {
    int status = 0;
    const int reaped = waitpid(id_, &status, flags);
    if (reaped == id_) status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    if (reaped >= 0 || errno != EINTR) break;
  }
  return status_ >= 0;
}

bool Process::ended() { return reap(WNOHANG); }

Outcome Process::wait() {
  reap(0);
  return {status_, out(), err()};
}

bool eventually(const std::function<bool()>& condition) {
  const std::time_t end = std::time(nullptr) + 60;
  for (int pause_ms = 2; !condition(); pause_ms = std::min(pause_ms + pause_ms / 2, 100)) {
    if (std::time(nullptr) > end) return false;
    poll(nullptr, 0, pause_ms);
  }
  return true;
}

}  // namespace mopsus::testing
