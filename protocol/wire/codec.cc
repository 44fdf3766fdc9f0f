#include "protocol/wire/codec.h"

#include <cstring>

#include "protocol/base/error.h"

namespace mopsus::wire {
namespace {

kj::Array<capnp::word> aligned_copy(std::string_view bytes) {
  if (bytes.empty() || bytes.size() % sizeof(capnp::word) != 0) {
    throw BadInput("malformed message: its size is not a whole number of words");
  }
  auto words = kj::heapArray<capnp::word>(bytes.size() / sizeof(capnp::word));
  std::memcpy(words.asBytes().begin(), bytes.data(), bytes.size());
  return words;
}

capnp::ReaderOptions limits_for(size_t words) {
  capnp::ReaderOptions options;
  options.traversalLimitInWords = 4 * words + 64;
  return options;
}

}  // namespace

Reading::Reading(std::string_view bytes) : words_(aligned_copy(bytes)), reader_(words_, limits_for(words_.size())) {}

std::string to_bytes(capnp::MessageBuilder& message) {
  std::string bytes(capnp::computeSerializedSizeInWords(message) * sizeof(capnp::word), '\0');
  kj::ArrayOutputStream stream(kj::arrayPtr(reinterpret_cast<kj::byte*>(bytes.data()), bytes.size()));
  capnp::writeMessage(stream, message);
  return bytes;
}

void throw_malformed(const kj::Exception& cause) {
  throw BadInput(std::string("malformed message: ") + cause.getDescription().cStr());
}

}  // namespace mopsus::wire
