#pragma once

// Helpers for the files that turn plain types into Cap'n Proto messages and back. Only those include this header.

#include <capnp/message.h>
#include <capnp/serialize.h>

#include <string>
#include <string_view>
#include <vector>

namespace mopsus::wire {

/// A message being read. It copies its bytes, since frames have no alignment, and bounds the work of reading them by
/// their size, so that a small message cannot pose as a huge one. Call each getter once.
class Reading {
 public:
  explicit Reading(std::string_view bytes);

  template <typename Schema>
  typename Schema::Reader root() {
    return reader_.getRoot<Schema>();
  }

 private:
  kj::Array<capnp::word> words_;
  capnp::FlatArrayMessageReader reader_;
};

std::string to_bytes(capnp::MessageBuilder& message);

[[noreturn]] void throw_malformed(const kj::Exception& cause);

/// The bytes of a message whose root `fill` sets.
template <typename Schema, typename Fill>
std::string build(const Fill& fill) {
  capnp::MallocMessageBuilder message(256);
  fill(message.initRoot<Schema>());
  return to_bytes(message);
}

/// Gives `read` the message's root. Throws BadInput for a malformed message.
template <typename Schema, typename Read>
void parse(std::string_view bytes, const Read& read) {
  try {
    Reading reading(bytes);
    read(reading.root<Schema>());
  } catch (const kj::Exception& cause) {
    throw_malformed(cause);
  }
}

inline capnp::Text::Reader text(const std::string& value) { return {value.c_str(), value.size()}; }

inline capnp::Data::Reader data(std::string_view value) {
  return {reinterpret_cast<const kj::byte*>(value.empty() ? "" : value.data()), value.size()};
}

inline std::string string(capnp::Text::Reader value) { return {value.begin(), value.size()}; }

inline std::string string(capnp::Data::Reader value) { return {value.begin(), value.end()}; }

/// Fills a list of numbers: `write_numbers(root.initCounts(counts.size()), counts)`.
template <typename ListBuilder, typename Number>
void write_numbers(ListBuilder list, const std::vector<Number>& numbers) {
  for (unsigned i = 0; i < numbers.size(); ++i) list.set(i, numbers[i]);
}

template <typename ListReader, typename Number>
void read_numbers(ListReader list, std::vector<Number>& numbers) {
  numbers.resize(list.size());
  for (unsigned i = 0; i < numbers.size(); ++i) numbers[i] = list[i];
}

}  // namespace mopsus::wire
