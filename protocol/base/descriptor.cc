#include "protocol/base/descriptor.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "protocol/base/error.h"

namespace mopsus {
namespace {

/// Whether the call that just failed is worth repeating. Another program may have left a pipe non-blocking.
bool wait_to_repeat(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd entry{descriptor, event, 0};
  poll(&entry, 1, -1);
  return true;
}

}  // namespace

Descriptor::~Descriptor() {
  if (descriptor_ >= 0) close(descriptor_);
}

int write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if (!wait_to_repeat(descriptor, POLLOUT)) {
      return errno;
    }
  }
  return 0;
}

size_t read_some(int descriptor, char* buffer, size_t size, const std::string& name) {
  for (;;) {
    const ssize_t got = read(descriptor, buffer, size);
    if (got >= 0) return static_cast<size_t>(got);
    if (!wait_to_repeat(descriptor, POLLIN)) throw IoError("cannot read " + name, errno);
  }
}

}  // namespace mopsus
