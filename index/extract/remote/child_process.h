#pragma once

#include <sys/types.h>

#include <string>
#include <utility>
#include <vector>

namespace mopsus::extract {

/// A program that we started, without a shell. It is killed, if it still runs, when this object goes.
class ChildProcess {
 public:
  struct Plan {
    std::vector<std::string> arguments;
    /// Our descriptor, and the number that it gets. Standard streams that are not given are /dev/null.
    std::vector<std::pair<int, int>> descriptors;
    /// Ctrl-C on our terminal then passes it by, and killing it kills what it started.
    bool own_group = false;
  };

  /// Throws Unavailable.
  explicit ChildProcess(const Plan& plan);
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  /// Each returns the status, as waitpid() gives it.
  int wait();
  int kill();

 private:
  pid_t id_ = 0;
  bool own_group_;
  int status_ = 0;
};

}  // namespace mopsus::extract
