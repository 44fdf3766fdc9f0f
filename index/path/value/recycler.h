#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace mopsus::path {

/// Keeps a thread's small freed blocks for its next allocations, 400 KB at most. A short query makes and drops a
/// hundred small objects, on which malloc would spend a fifth of its time. Any thread may free a block.
class Recycler {
 public:
  static void* allocate(size_t bytes) {
    if (bytes > kLargest) return ::operator new(bytes);
    Shelf& shelf = thread_shelves[shelf_of(bytes)];
    Block* block = shelf.first;
    if (block == nullptr) return allocate_anew(shelf_of(bytes));
    shelf.first = block->next;
    ++shelf.room;
    return block;
  }

  static void free(void* memory, size_t bytes) {
    if (bytes > kLargest || thread_shelves[shelf_of(bytes)].room == 0) return ::operator delete(memory);
    Shelf& shelf = thread_shelves[shelf_of(bytes)];
    shelf.first = new (memory) Block{shelf.first};
    --shelf.room;
  }

 private:
  static constexpr size_t kStep = 16;
  static constexpr size_t kLargest = 512;

  struct Block {
    Block* next;
  };

  /// It has no room until the thread has arranged to empty it when it ends.
  struct Shelf {
    Block* first;
    size_t room;
  };

  struct Keeper;

  static size_t shelf_of(size_t bytes) { return (bytes + kStep - 1) / kStep; }
  static void* allocate_anew(size_t shelf);

  static inline thread_local Shelf thread_shelves[kLargest / kStep + 1] = {};
};

/// A base for objects that queries make and drop in numbers. They must be deleted as what they are, or virtually.
struct Recycled {
  static void* operator new(size_t bytes) { return Recycler::allocate(bytes); }  // NOLINT(misc-new-delete-overloads)
  static void operator delete(void* memory, size_t bytes) { Recycler::free(memory, bytes); }
};

template <typename T>
struct RecyclingAllocator {
  using value_type = T;

  RecyclingAllocator() = default;
  template <typename Other>
  explicit RecyclingAllocator(const RecyclingAllocator<Other>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(Recycler::allocate(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) { Recycler::free(memory, count * sizeof(T)); }
  bool operator==(const RecyclingAllocator&) const = default;
};

template <typename T, typename... Arguments>
std::shared_ptr<T> make_recycled(Arguments&&... arguments) {
  return std::allocate_shared<T>(RecyclingAllocator<T>(), std::forward<Arguments>(arguments)...);
}

/// A vector that is usually short and soon gone.
template <typename T>
using Few = std::vector<T, RecyclingAllocator<T>>;

}  // namespace mopsus::path
