#pragma once

#include <optional>
#include <string>
#include <vector>

#include "node/cli/command.h"
#include "router/session/session.h"

namespace mopsus::cli {

/// The flags that `search`, `query` and `schema` share, less those that the session has taken care of.
struct QueryFlags {
  std::optional<uint64_t> limit;
  uint64_t offset = 0;
  bool count = false;
  bool explain = false;
  bool batch = false;
};

/// A command that asks the cluster a query. It takes the query or `--batch`, `--local`, `--node`, `--in`, `--timeout`
/// and the QueryFlags; makes a session for each query; points at the place of a SyntaxError; and, without `--json`,
/// names missing members on standard error.
class QueryCommand : public Command {
 public:
  void declare(Options& options) final;
  int run(Context& context) final;

 protected:
  struct Traits {
    std::string_view argument = "QUERY";
    std::string_view help;
    bool optional = false;  ///< Whether the query may be left out; it is then empty.
    int64_t timeout_ms = router::kDefaultTimeoutMs;
  };

  explicit QueryCommand(Traits traits) : traits_(traits) {}

  virtual void declare_more(Options& /*options*/) {}

  /// Answers one query. With `context.json` that is one line, which holds Session::write_outcome's fields. If it
  /// throws, the unfinished line in the console's buffer is dropped.
  virtual void answer(Context& context, router::Session& session, const std::string& query) = 0;

  const QueryFlags& flags() const { return flags_; }

 private:
  int run_one(Context& context, const router::SessionOptions& options, const std::string& query);
  int run_batch(Context& context, const router::SessionOptions& options);

  Traits traits_;
  QueryFlags flags_;
  std::vector<std::string> words_;
  std::string batch_;
  std::string scope_;
  std::string node_;
  std::optional<uint64_t> timeout_ms_;
  bool local_ = false;
};

}  // namespace mopsus::cli
