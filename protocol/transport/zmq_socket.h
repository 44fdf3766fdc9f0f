#pragma once

#include <cerrno>
#include <zmq.hpp>

// For the files of this folder.

namespace mopsus::transport {

/// Repeats a call of cppzmq that a signal interrupted.
template <typename Call>
auto uninterrupted(const Call& call) {
  for (;;) {
    try {
      return call();
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) throw;
    }
  }
}

/// Also takes note of what ZeroMQ's thread has signalled, which quiets the socket's descriptor.
inline int socket_events(zmq::socket_t& socket) {
  return uninterrupted([&] { return socket.get(zmq::sockopt::events); });
}

inline bool receive_frame(zmq::socket_t& socket, zmq::message_t& frame) {
  return uninterrupted([&] { return socket.recv(frame, zmq::recv_flags::dontwait).has_value(); });
}

inline bool send_frame(zmq::socket_t& socket, std::string_view frame, bool more = false) {
  const auto flags = more ? zmq::send_flags::dontwait | zmq::send_flags::sndmore : zmq::send_flags::dontwait;
  return uninterrupted([&] { return socket.send(zmq::const_buffer(frame.data(), frame.size()), flags).has_value(); });
}

}  // namespace mopsus::transport
