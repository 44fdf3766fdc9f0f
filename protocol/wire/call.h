#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

namespace mopsus {

/// The largest message between members, envelope included. A larger reply is refused: ask in pages.
inline constexpr size_t kMaxMessageBytes = size_t{32} << 20;

/// The largest call. A larger one is refused.
inline constexpr size_t kMaxCallBytes = size_t{4} << 20;

/// A plain request type that one member can ask of another. It names itself and its reply, and both have
///
///     std::string encode(const T&);
///     void decode(std::string_view bytes, T&);  // throws BadInput
///
/// in their own namespace. See protocol/wire/search_calls.h, and docs/protocol.md.
template <typename T>
concept Call = requires(T request, typename T::Reply reply, std::string_view bytes) {
  { T::kName } -> std::convertible_to<std::string_view>;
  { encode(request) } -> std::same_as<std::string>;
  { encode(reply) } -> std::same_as<std::string>;
  decode(bytes, request);
  decode(bytes, reply);
};

}  // namespace mopsus
