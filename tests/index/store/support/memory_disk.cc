#include "tests/index/store/support/memory_disk.h"

#include <cerrno>

#include "protocol/base/error.h"

namespace mopsus::testing {
namespace {

bool is_in(const std::string& path, const std::string& folder) { return path.substr(0, path.rfind('/')) == folder; }

}  // namespace

class MemoryDisk::File final : public store::WritableFile {
 public:
  File(MemoryDisk& disk, std::shared_ptr<Content> content) : disk_(disk), content_(std::move(content)) {}

  void append(std::string_view bytes) override {
    const std::lock_guard lock(disk_.mutex_);
    // The write that fills a disk is a short one.
    if (disk_.steps_ == disk_.full_at_) content_->bytes += bytes.substr(0, bytes.size() / 2);
    disk_.step(true);
    content_->bytes += bytes;
  }

  void sync() override {
    const std::lock_guard lock(disk_.mutex_);
    disk_.step(true);
    content_->synced = content_->bytes.size();
  }

 private:
  MemoryDisk& disk_;
  std::shared_ptr<Content> content_;
};

void MemoryDisk::step(bool needs_room) {
  const uint64_t number = steps_++;
  if (number < stop_at_ && (number < full_at_ || !needs_room)) return;
  failed_ = true;
  throw IoError("cannot write", number >= stop_at_ ? EIO : ENOSPC);
}

std::unique_ptr<store::WritableFile> MemoryDisk::create(const std::string& path) {
  const std::lock_guard lock(mutex_);
  step(true);
  return std::make_unique<File>(*this, names_[path] = std::make_shared<Content>());
}

store::Mapping MemoryDisk::map(const std::string& path) {
  std::optional<std::string> bytes = read(path);
  if (!bytes) throw IoError("cannot open " + path, ENOENT);
  const auto copy = std::make_shared<const std::string>(std::move(*bytes));
  return {*copy, copy};
}

std::optional<std::string> MemoryDisk::read(const std::string& path) {
  const std::lock_guard lock(mutex_);
  const auto found = names_.find(path);
  return found != names_.end() ? std::optional(found->second->bytes) : std::nullopt;
}

std::optional<uint64_t> MemoryDisk::size(const std::string& path) {
  const std::optional<std::string> bytes = read(path);
  return bytes ? std::optional<uint64_t>(bytes->size()) : std::nullopt;
}

std::vector<std::string> MemoryDisk::list(const std::string& folder) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (const auto& [path, content] : names_) {
    if (is_in(path, folder)) names.push_back(path.substr(folder.size() + 1));
  }
  return names;
}

void MemoryDisk::rename(const std::string& from, const std::string& to) {
  const std::lock_guard lock(mutex_);
  if (!names_.contains(from)) throw IoError("cannot rename " + from, ENOENT);
  step(false);
  names_[to] = names_[from];
  names_.erase(from);
}

bool MemoryDisk::remove(const std::string& path) {
  const std::lock_guard lock(mutex_);
  if (!names_.contains(path)) return false;
  step(false);
  return names_.erase(path) > 0;
}

void MemoryDisk::sync_folder(const std::string& path) {
  const std::lock_guard lock(mutex_);
  step(false);
  std::erase_if(durable_names_, [&](const auto& item) { return is_in(item.first, path); });
  for (const auto& item : names_) {
    if (is_in(item.first, path)) durable_names_.insert(item);
  }
}

std::shared_ptr<void> MemoryDisk::try_lock(const std::string& path, store::LockKind kind) {
  const std::lock_guard lock(mutex_);
  if (!locks_[path].expired()) return nullptr;
  auto held = std::make_shared<int>();
  if (kind == store::LockKind::kExclusive) locks_[path] = held;
  return held;
}

uint64_t MemoryDisk::steps() const {
  const std::lock_guard lock(mutex_);
  return steps_;
}

uint64_t MemoryDisk::total_bytes() const {
  const std::lock_guard lock(mutex_);
  uint64_t total = 0;
  for (const auto& [path, content] : names_) total += content->bytes.size();
  return total;
}

void MemoryDisk::stop_after(uint64_t steps) {
  const std::lock_guard lock(mutex_);
  stop_at_ = steps_ + steps;
  failed_ = false;
}

void MemoryDisk::fill_after(uint64_t steps) {
  const std::lock_guard lock(mutex_);
  full_at_ = steps_ + steps;
  failed_ = false;
}

void MemoryDisk::make_room() {
  const std::lock_guard lock(mutex_);
  full_at_ = UINT64_MAX;
}

bool MemoryDisk::failed() const {
  const std::lock_guard lock(mutex_);
  return failed_;
}

void MemoryDisk::restart(Crash crash) {
  const std::lock_guard lock(mutex_);
  stop_at_ = UINT64_MAX;
  if (crash == Crash::kProcessOnly) return;
  if (crash == Crash::kPowerCut) names_ = durable_names_;
  for (const auto& [path, content] : names_) {
    const size_t unsynced = content->bytes.size() - content->synced;
    content->synced += crash == Crash::kTornWrites ? unsynced / 2 : 0;
    content->bytes.resize(content->synced);
  }
  durable_names_ = names_;
}

}  // namespace mopsus::testing

/// Debian's LevelDB is not instrumented, so ThreadSanitizer sees its memcpy and memcmp but not the atomics that order
/// them in its skip list. Only reports with LevelDB on a stack are left out.
extern "C" const char* __tsan_default_suppressions() { return "race:libleveldb.so\n"; }
