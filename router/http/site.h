#pragma once

#include <optional>

#include "router/http/gate.h"
#include "router/session/host.h"

namespace mopsus::http {

/// What each address answers: the page, its files and the JSON API. It knows nothing of sockets. Thread-safe.
class Site {
 public:
  /// `host` must outlive the site and its responses.
  Site(router::Host& host, Gate gate, router::Audience audience)
      : host_(host), gate_(std::move(gate)), audience_(audience) {}

  /// Refusals, and all that needs no work. Nothing if the request is admitted and is for work() to answer.
  std::optional<Response> at_once(const Request& request) const;

  /// Only for a request that at_once() let pass. Errors become responses.
  Response work(const Request& request) const;

  static Response busy();

 private:
  Response page(const Request& request) const;
  Response route(const Request& request) const;
  Response command(const Request& request, std::string_view name) const;
  Response download(const Request& request) const;
  Response about() const;

  router::Host& host_;
  Gate gate_;
  router::Audience audience_;
};

}  // namespace mopsus::http
