#include "index/path/value/recycler.h"

#include <algorithm>
#include <utility>

namespace mopsus::path {
namespace {

/// A recycled block would hide its use after free.
constexpr size_t kBlocksOnShelf = __has_feature(address_sanitizer) ? 0 : 48;

}  // namespace

struct Recycler::Keeper {
  Keeper() {
    for (Shelf& shelf : thread_shelves) shelf.room = kBlocksOnShelf;
  }

  ~Keeper() {
    for (Shelf& shelf : thread_shelves) {
      shelf.room = 0;
      while (shelf.first != nullptr) ::operator delete(std::exchange(shelf.first, shelf.first->next));
    }
  }
};

void* Recycler::allocate_anew(size_t shelf) {
  thread_local const Keeper kKeeper;
  return ::operator new(std::max<size_t>(shelf, 1) * kStep);
}

}  // namespace mopsus::path
