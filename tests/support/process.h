#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/temp_folder.h"

namespace mopsus::testing {

/// How a program ended. A signal gives the status 128 plus its number.
struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

/// A child process, killed when this object or the thread that made it goes. Its streams are files.
class Process {
 public:
  /// `command` starts with a path. An empty `directory` is the test's own.
  explicit Process(const std::vector<std::string>& command, std::string_view input = "",
                   const std::string& directory = "");
  ~Process();

  int id() const { return id_; }
  void signal(int number) const;
  bool ended();
  Outcome wait();

  /// What it has written so far.
  std::string out() const { return read_file(streams_.path("out")); }
  std::string err() const { return read_file(streams_.path("err")); }

 private:
  bool reap(int flags);

  TempFolder streams_;
  int id_ = 0;
  int status_ = -1;
};

/// Asks until `condition` holds, for a minute at most, and says whether it did.
bool eventually(const std::function<bool()>& condition);

}  // namespace mopsus::testing
