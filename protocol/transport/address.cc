#include "protocol/transport/address.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>

#include <algorithm>
#include <charconv>

namespace mopsus::transport {
namespace {

constexpr size_t kMaxAddresses = 4;

std::string numeric_host(const sockaddr* address) {
  char host[NI_MAXHOST] = {};
  const socklen_t size = address->sa_family == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6);
  getnameinfo(address, size, host, sizeof host, nullptr, 0, NI_NUMERICHOST);
  return host;
}

bool is_host_byte(char c) {
  return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '.' || c == '-' || c == '_';
}

/// The bridges of containers and virtual machines have the same addresses on every machine, and lead nowhere else.
bool is_inner_bridge(std::string_view name) {
  return name.starts_with("docker") || name.starts_with("virbr") || name.starts_with("br-") || name.starts_with("lxc");
}

void add_once(std::vector<Address>& addresses, Address address) {
  if (!address.is_numeric()) return;  // It has a scope, which means nothing on another machine.
  if (std::find(addresses.begin(), addresses.end(), address) == addresses.end())
    addresses.push_back(std::move(address));
}

void keep_best(std::vector<Address>& addresses) {
  std::stable_partition(addresses.begin(), addresses.end(), [](const Address& address) { return !address.is_ipv6(); });
  addresses.resize(std::min(addresses.size(), kMaxAddresses));
}

}  // namespace

std::optional<Address> Address::parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos || colon == 0 || colon > 253) return std::nullopt;
  Address address{.host = std::string(text.substr(0, colon))};
  const auto result = std::from_chars(text.data() + colon + 1, text.data() + text.size(), address.port);
  if (result.ec != std::errc() || result.ptr != text.data() + text.size()) return std::nullopt;
  if (address.host == "*") address.host = "0.0.0.0";
  if (address.host.starts_with('[') && address.host.ends_with(']')) {
    address.host = address.host.substr(1, address.host.size() - 2);
    const bool valid = address.is_ipv6() && address.is_numeric() && address.host.find('\0') == std::string::npos;
    return valid ? std::optional(address) : std::nullopt;
  }
  return std::all_of(address.host.begin(), address.host.end(), is_host_byte) ? std::optional(address) : std::nullopt;
}

std::string Address::text() const { return (is_ipv6() ? '[' + host + ']' : host) + ':' + std::to_string(port); }

bool Address::is_numeric() const {
  in6_addr parsed{};
  return inet_pton(is_ipv6() ? AF_INET6 : AF_INET, host.c_str(), &parsed) == 1;
}

std::vector<Address> resolve(const Address& address) {
  if (address.is_numeric()) return {address};
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(address.host.c_str(), nullptr, &hints, &found) != 0) return {};
  std::vector<Address> addresses;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    add_once(addresses, {numeric_host(entry->ai_addr), address.port});
  }
  freeaddrinfo(found);
  keep_best(addresses);
  return addresses;
}

std::vector<Address> reachable_addresses(const Address& listening) {
  if (!listening.is_wildcard()) return {listening};
  std::vector<Address> addresses;
  ifaddrs* interfaces = nullptr;
  if (getifaddrs(&interfaces) == 0) {
    for (const ifaddrs* entry = interfaces; entry != nullptr; entry = entry->ifa_next) {
      const int family = entry->ifa_addr != nullptr ? entry->ifa_addr->sa_family : AF_UNSPEC;
      if (family != AF_INET && (family != AF_INET6 || !listening.is_ipv6())) continue;
      if ((entry->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP || is_inner_bridge(entry->ifa_name)) continue;
      add_once(addresses, {numeric_host(entry->ifa_addr), listening.port});
    }
    freeifaddrs(interfaces);
  }
  keep_best(addresses);
  if (addresses.empty()) addresses.push_back({"127.0.0.1", listening.port});
  return addresses;
}

}  // namespace mopsus::transport
