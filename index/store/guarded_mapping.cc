#include "index/store/guarded_mapping.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>

#include "protocol/base/error.h"

namespace mopsus::store {
namespace {

/// A signal handler reads these, so they take no lock. A slot is free while `begin` is null.
struct Slot {
  std::atomic<char*> begin;
  std::atomic<size_t> size;
};
std::array<Slot, 4096> slots;
std::atomic<uint64_t> faults;
struct sigaction previous_action;
size_t page_size;

void on_bus_error(int /*signal*/, siginfo_t* info, void* /*context*/) {
  char* const address = static_cast<char*>(info->si_addr);
  for (const Slot& slot : slots) {
    char* const begin = slot.begin.load();
    if (begin == nullptr || address < begin || address >= begin + slot.size.load()) continue;
    char* const page = begin + (address - begin) / page_size * page_size;
    if (mmap(page, page_size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED) break;
    ++faults;
    return;
  }
  // Not ours: whoever had the signal before gets it.
  sigaction(SIGBUS, &previous_action, nullptr);
  raise(SIGBUS);
}

bool install_handler() {
  page_size = sysconf(_SC_PAGESIZE);
  struct sigaction action {};
  action.sa_sigaction = on_bus_error;
  action.sa_flags = SA_SIGINFO;
  return sigaction(SIGBUS, &action, &previous_action) == 0;
}

Slot* claim(char* begin, size_t size) {
  static const bool installed = install_handler();
  if (!installed) return nullptr;
  for (Slot& slot : slots) {
    char* expected = nullptr;
    if (!slot.begin.compare_exchange_strong(expected, begin)) continue;
    slot.size = size;
    return &slot;
  }
  return nullptr;
}

}  // namespace

Mapping map_guarded(int descriptor, uint64_t size, const std::string& path) {
  if (size == 0) return {};
  void* const address = mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor, 0);
  if (address == MAP_FAILED) {
    const int code = errno;
    throw IoError("cannot map " + path, code);
  }
  Slot* const slot = claim(static_cast<char*>(address), size);
  std::shared_ptr<const void> owner(address, [slot, size](void* mapped) {
    if (slot != nullptr) {
      slot->size = 0;
      slot->begin = nullptr;
    }
    munmap(mapped, size);
  });
  return {{static_cast<const char*>(address), size}, std::move(owner)};
}

uint64_t mapping_faults() { return faults.load(std::memory_order_relaxed); }

}  // namespace mopsus::store
