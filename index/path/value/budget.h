#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "index/path/value/recycler.h"

namespace mopsus::path {

/// Limits what the query on this thread may hold in sequences, strings and trees, for as long as the object lives.
class MemoryBudget {
 public:
  explicit MemoryBudget(size_t bytes) : outer_limit_(thread_limit), outer_size_(thread_size) {
    thread_limit = thread_used + static_cast<int64_t>(bytes);
    thread_size = bytes;
  }
  ~MemoryBudget() {
    thread_limit = outer_limit_;
    thread_size = outer_size_;
  }
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;

  /// Throws LimitExceeded unless there is room for `bytes` more.
  static void require(size_t bytes) {
    if (thread_used + static_cast<int64_t>(bytes) > thread_limit) [[unlikely]] {
      refuse();
    }
  }
  static void charge(size_t bytes) {
    require(bytes);
    thread_used += static_cast<int64_t>(bytes);
  }
  static void release(size_t bytes) { thread_used -= static_cast<int64_t>(bytes); }

 private:
  [[noreturn]] static void refuse();

  static inline thread_local int64_t thread_used = 0;
  static inline thread_local int64_t thread_limit = INT64_MAX;
  static inline thread_local size_t thread_size = 0;

  int64_t outer_limit_;
  size_t outer_size_;
};

/// Memory that is charged for as long as this object lives.
class Charge {
 public:
  Charge() = default;
  ~Charge() { MemoryBudget::release(bytes_); }
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;

  void add(size_t bytes) {
    MemoryBudget::charge(bytes);
    bytes_ += bytes;
  }

 private:
  size_t bytes_ = 0;
};

template <typename T>
struct BudgetAllocator {
  using value_type = T;

  BudgetAllocator() = default;
  template <typename Other>
  explicit BudgetAllocator(const BudgetAllocator<Other>& /*other*/) {}

  T* allocate(size_t count) {
    MemoryBudget::charge(count * sizeof(T));
    return static_cast<T*>(Recycler::allocate(count * sizeof(T)));
  }
  void deallocate(T* memory, size_t count) {
    MemoryBudget::release(count * sizeof(T));
    Recycler::free(memory, count * sizeof(T));
  }
  bool operator==(const BudgetAllocator&) const = default;
};

/// A vector whose size depends on the data.
template <typename T>
using Vector = std::vector<T, BudgetAllocator<T>>;

}  // namespace mopsus::path
