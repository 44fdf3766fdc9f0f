// Prints the median time, in microseconds, of a bare round trip of 1 KB between two processes over CURVE on loopback.

#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

namespace {

constexpr int kTrips = 2000;
constexpr int kPatienceMs = 10'000;

struct Keys {
  Keys() { zmq_curve_keypair(public_key, secret_key); }

  char public_key[41];
  char secret_key[41];
};

void* open_socket(int type, const Keys& keys) {
  void* socket = zmq_socket(zmq_ctx_new(), type);
  zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, keys.secret_key, sizeof keys.secret_key);
  zmq_setsockopt(socket, ZMQ_RCVTIMEO, &kPatienceMs, sizeof kPatienceMs);
  return socket;
}

/// Echoes until it gets an empty message.
int serve(const Keys& keys, int endpoint_pipe) {
  void* socket = open_socket(ZMQ_ROUTER, keys);
  const int yes = 1;
  zmq_setsockopt(socket, ZMQ_CURVE_SERVER, &yes, sizeof yes);
  char endpoint[64] = {};
  size_t size = sizeof endpoint;
  if (zmq_bind(socket, "tcp://127.0.0.1:*") != 0 || zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, endpoint, &size) != 0)
    return 1;
  if (write(endpoint_pipe, endpoint, sizeof endpoint) < 0) return 1;
  for (char route[256], message[1024];;) {
    const int route_size = zmq_recv(socket, route, sizeof route, 0);
    if (route_size < 0 || zmq_recv(socket, message, sizeof message, 0) <= 0) return 0;
    zmq_send(socket, route, static_cast<size_t>(route_size), ZMQ_SNDMORE);
    zmq_send(socket, message, sizeof message, 0);
  }
}

int ask(const Keys& server, const char* endpoint) {
  const Keys keys;
  void* socket = open_socket(ZMQ_DEALER, keys);
  zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, keys.public_key, sizeof keys.public_key);
  zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, server.public_key, sizeof server.public_key);
  if (zmq_connect(socket, endpoint) != 0) return 1;
  std::vector<double> microseconds;
  for (char message[1024] = {}; microseconds.size() < kTrips;) {
    const auto start = std::chrono::steady_clock::now();
    zmq_send(socket, message, sizeof message, 0);
    if (zmq_recv(socket, message, sizeof message, 0) < 0) return 1;
    microseconds.push_back(std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
  }
  zmq_send(socket, "", 0, 0);
  wait(nullptr);
  std::sort(microseconds.begin(), microseconds.end());
  std::printf("%.1f\n", microseconds[kTrips / 2]);
  return 0;
}

}  // namespace

int main() {
  const Keys server;
  int ends[2];
  if (pipe(ends) != 0) return 1;
  if (fork() == 0) return serve(server, ends[1]);
  close(ends[1]);
  char endpoint[64];
  return read(ends[0], endpoint, sizeof endpoint) == sizeof endpoint ? ask(server, endpoint) : 1;
}
