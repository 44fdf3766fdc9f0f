#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace mopsus {

/// Owns a file descriptor, or none.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int descriptor) : descriptor_(descriptor) {}
  ~Descriptor();
  Descriptor(Descriptor&& other) noexcept : descriptor_(other.release()) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }

  int get() const { return descriptor_; }
  int release() { return std::exchange(descriptor_, -1); }
  explicit operator bool() const { return descriptor_ >= 0; }

 private:
  int descriptor_ = -1;
};

/// Writes everything, waiting if need be. Gives zero, or the errno value of the failure.
int write_fully(int descriptor, std::string_view bytes);

/// Reads what is there, up to `size` bytes, waiting for the first. Gives zero at the end. Throws IoError about `name`.
size_t read_some(int descriptor, char* buffer, size_t size, const std::string& name);

}  // namespace mopsus
