#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/process.h"

namespace mopsus::testing {

using Arguments = std::vector<std::string>;

/// One machine of an office: the real program with a data folder of its own, on loopback. A test that uses it needs
/// `add_dependencies(<test> mopsus)`. What must succeed throws std::runtime_error, with the program's messages.
///
///     Machine anna("anna"), ben("ben");
///     anna.write("memo.xml", "<memo>budget</memo>");
///     anna.share();
///     anna.start_node();
///     ben.start_router();
///     ben.join(anna);
///     EXPECT_EQ(ben.json({"search", "budget"})["hits"][0]["node"], "anna");
class Machine {
 public:
  explicit Machine(std::string name);

  const std::string& name() const { return name_; }
  std::string data() const { return home_.path("data"); }

  /// The folder of its documents, which is also the working folder of its commands.
  std::string files() const { return home_.path("files"); }
  /// Writes a file under files(), and gives its path.
  std::string write(std::string_view relative, std::string_view content) const;
  /// Indexes files() as a shared source.
  void share() const;

  /// `mopsus --data ... ARGUMENTS`
  Outcome run(const Arguments& arguments, std::string_view input = "") const;
  std::unique_ptr<Process> spawn(const Arguments& arguments, std::string_view input = "") const;
  /// These must succeed. The first gives standard output; the others add `--json`.
  std::string output(const Arguments& arguments, std::string_view input = "") const;
  nlohmann::json json(Arguments arguments) const;
  /// An array with the answer to each query.
  nlohmann::json batch(Arguments arguments, const std::vector<std::string>& queries) const;

  /// These return once it is ready. It keeps its port from one start to the next, and serves no page, unless
  /// `arguments` say otherwise.
  void start_node(const Arguments& arguments = {}) { start("node", arguments); }
  void start_router(const Arguments& arguments = {}) { start("router", arguments); }

  /// The running node or router, to signal it.
  Process& daemon() const { return *daemon_; }
  /// Sends the signal, SIGTERM by default, and waits for the end.
  Outcome stop(int signal = 15);

  /// The code that `invite` prints.
  std::string invite() const;
  void join(const Machine& inviter) const { output({"join", inviter.invite()}); }

  /// Whether `peers` here comes to show `member` in this state; "gone" if it is not listed.
  bool comes_to_see(const std::string& member, std::string_view state) const;

 private:
  void start(const std::string& command, const Arguments& arguments);

  std::string name_;
  TempFolder home_;
  std::unique_ptr<Process> daemon_;
};

}  // namespace mopsus::testing
