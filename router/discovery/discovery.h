#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "protocol/transport/address.h"

namespace mopsus::router {

/// Announces this member on the LAN through Avahi, and listens for the others. An announcement only suggests where to
/// dial: the handshake still proves who is there. Without Avahi it says so once, and keeps looking for it.
class Discovery {
 public:
  /// Called from another thread, for a member that appears or moves.
  using Found = std::function<void(const std::string& fingerprint, const transport::Address& address)>;

  Discovery(std::string fingerprint, uint16_t port, Found found);
  ~Discovery();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace mopsus::router
