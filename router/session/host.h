#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "router/session/cluster.h"

namespace mopsus::router {

/// A flag without its dashes, such as {"limit", "20"} or {"count", "1"}. The query, or other argument, is "q".
struct Parameter {
  std::string name;
  std::string value;
};

struct Health {
  bool healthy = true;
  std::string json;
  std::vector<std::string> troubles;
};

/// What a running node or router offers to the page's server. Thread-safe.
class Host {
 public:
  virtual ~Host() = default;

  /// For sessions of the page's own.
  virtual const Cluster& cluster() = 0;

  /// The line that `mopsus COMMAND --json` prints, for a command that only reads. Throws what the command throws;
  /// NotFound if `audience` may not run it; UsageError for an unknown parameter; LimitExceeded for an answer over
  /// 64 MB; and Busy (protocol/wire/failure.h) when too many commands run.
  virtual std::string answer(std::string_view command, const std::vector<Parameter>& parameters, Audience audience) = 0;

  /// In Prometheus's text format, version 0.0.4. Holds no names of files.
  virtual std::string metrics() = 0;

  virtual Health health() = 0;
};

}  // namespace mopsus::router
