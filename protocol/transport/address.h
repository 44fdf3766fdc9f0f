#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mopsus::transport {

inline constexpr uint16_t kDefaultPort = 7471;

struct Address {
  std::string host;  ///< A name, or a numeric address without brackets.
  uint16_t port = 0;

  /// "HOST:PORT" or "[IPv6]:PORT"; "*" stands for 0.0.0.0. Nothing for any other form.
  static std::optional<Address> parse(std::string_view text);

  std::string text() const;
  bool is_numeric() const;
  bool is_ipv6() const { return host.find(':') != std::string::npos; }
  bool is_wildcard() const { return host == "0.0.0.0" || host == "::"; }
  bool is_loopback() const {
    return host == "::1" || host == "localhost" || (host.starts_with("127.") && is_numeric());
  }

  bool operator==(const Address&) const = default;
};

/// Up to four numeric addresses, IPv4 first; none if the name is unknown. Waits for the name service.
std::vector<Address> resolve(const Address& address);

/// Where others can reach a socket that listens on `listening`: for a wildcard, the interfaces that are up.
std::vector<Address> reachable_addresses(const Address& listening);

}  // namespace mopsus::transport
