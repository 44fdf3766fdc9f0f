#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "index/store/clock.h"
#include "index/store/file_system.h"

namespace mopsus::testing {

/// What a crash leaves of writes that were not synced.
enum class Crash : uint8_t {
  kPowerCut,     ///< Neither bytes nor names.
  kNamesOnly,    ///< New names, renames and removals, but no bytes.
  kTornWrites,   ///< The names, and half of the bytes.
  kProcessOnly,  ///< Everything.
};

/// A file system in memory that knows what is durable, and that can fail from any step on.
/// A step is a call that changes something.
class MemoryDisk final : public store::FileSystem {
 public:
  std::unique_ptr<store::WritableFile> create(const std::string& path) override;
  store::Mapping map(const std::string& path) override;
  std::optional<std::string> read(const std::string& path) override;
  std::optional<uint64_t> size(const std::string& path) override;
  std::vector<std::string> list(const std::string& folder) override;
  void rename(const std::string& from, const std::string& to) override;
  bool remove(const std::string& path) override;
  void make_folder(const std::string& /*path*/) override {}
  void sync_folder(const std::string& path) override;
  std::shared_ptr<void> try_lock(const std::string& path, store::LockKind kind) override;

  uint64_t steps() const;
  uint64_t total_bytes() const;

  /// After so many more steps, nothing reaches the disk until restart().
  void stop_after(uint64_t steps);
  /// After so many more steps, writing and syncing fail with ENOSPC until make_room(). Removing still works.
  void fill_after(uint64_t steps);
  void make_room();
  /// Whether a step has failed since the last of those calls.
  bool failed() const;

  void restart(Crash crash);

 private:
  struct Content {
    std::string bytes;
    size_t synced = 0;
  };
  class File;
  using Names = std::map<std::string, std::shared_ptr<Content>>;

  void step(bool needs_room);

  mutable std::mutex mutex_;
  Names names_, durable_names_;
  std::map<std::string, std::weak_ptr<int>> locks_;
  uint64_t steps_ = 0, stop_at_ = UINT64_MAX, full_at_ = UINT64_MAX;
  bool failed_ = false;
};

class FakeClock final : public store::Clock {
 public:
  int64_t now_ms() const override { return now_ms_; }
  void advance_ms(int64_t milliseconds) { now_ms_ += milliseconds; }

 private:
  std::atomic<int64_t> now_ms_ = 1'700'000'000'000;
};

}  // namespace mopsus::testing
