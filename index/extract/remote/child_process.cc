#include "index/extract/remote/child_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "index/extract/source/input.h"

namespace mopsus::extract {

ChildProcess::ChildProcess(const Plan& plan) : own_group_(plan.own_group) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int last = STDERR_FILENO;
  for (const auto& [ours, theirs] : plan.descriptors) {
    posix_spawn_file_actions_adddup2(&actions, ours, theirs);
    last = std::max(last, theirs);
  }
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    const auto given = [&](const std::pair<int, int>& pair) { return pair.second == stream; };
    if (std::none_of(plan.descriptors.begin(), plan.descriptors.end(), given)) {
      posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    }
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, last + 1);

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | (own_group_ ? POSIX_SPAWN_SETPGROUP : 0));

  std::vector<char*> arguments;
  for (const std::string& argument : plan.arguments) arguments.push_back(const_cast<char*>(argument.c_str()));
  arguments.push_back(nullptr);
  const int fault = posix_spawnp(&id_, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (fault != 0) throw Unavailable("cannot start " + plan.arguments[0] + ": " + system_message(fault));
}

ChildProcess::~ChildProcess() { kill(); }

int ChildProcess::wait() {
  while (id_ != 0 && ::waitpid(id_, &status_, 0) < 0 && errno == EINTR) {
  }
  id_ = 0;
  return status_;
}

int ChildProcess::kill() {
  if (id_ != 0) ::kill(own_group_ ? -id_ : id_, SIGKILL);
  return wait();
}

}  // namespace mopsus::extract
