#pragma once

#include <string>

#include "node/cli/options.h"
#include "router/session/host.h"

namespace mopsus::cli {

struct ServiceSettings {
  std::string data_dir;
  std::string http;  ///< `--http` as typed: HOST:PORT, "off", or empty if it was not given.
  bool lan = false;
};

/// Something that runs inside `node` and `router`, such as the page's server. Each is a line in services.def.
/// It stops in its destructor, before the host goes.
class Service {
 public:
  virtual ~Service() = default;

  /// Adds flags to both commands.
  virtual void declare(Options& /*options*/) {}

  /// Gives the address for the `ready` line, or nothing. What it throws stops the node.
  virtual std::string start(router::Host& host, const ServiceSettings& settings) = 0;
};

}  // namespace mopsus::cli
