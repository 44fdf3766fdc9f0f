#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "index/store/change.h"
#include "index/store/clock.h"
#include "index/store/folder.h"

namespace mopsus {
class SegmentBuilder;
}

namespace mopsus::store {

class Catalog;
struct Summary;

enum class OpenMode : uint8_t {
  kRead,    ///< From the summary, where there is one.
  kWrite,   ///< Commands that only read keep using the summary meanwhile.
  kRepair,  ///< As kWrite, but a damaged catalog is salvaged.
  kNode,    ///< As kRepair, but other openers are turned away.
};

struct StoreOptions {
  OpenMode mode = OpenMode::kWrite;
  FileSystem* files = &FileSystem::real();
  Clock* clock = &Clock::real();
  std::function<void()> on_wait;
  /// Called after each change, with no lock held that a reader takes. It must not change the store.
  std::function<void(bool durable)> on_change;
};

struct HotFile {
  FileVersion version;
  Part part;
};

/// The three tiers and the catalog: which documents exist, where, and who may see them. Thread-safe.
///
/// The warm and cold tiers with the catalog are a whole index by themselves. The hot tier lies over them, hiding the
/// older versions of its files, so that losing it only takes the index a little back in time.
class Store {
 public:
  /// While one exists, the store remembers removals, so that a file read before its removal cannot come back.
  /// Hold one from before taking a document id until that document is committed.
  class Session {
   public:
    explicit Session(Store& store);
    ~Session();
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

   private:
    Store& store_;
  };

  /// Throws NodeRuns, UnknownVersion, Corruption and IoError.
  Store(const std::string& folder, StoreOptions options);
  /// Writes nothing: without close(), it is as a crash.
  ~Store();

  // Reading. These work in every mode, and after close().

  std::shared_ptr<const Snapshot> snapshot() const;
  std::shared_ptr<const Snapshot> member_snapshot();
  std::shared_ptr<const SourceMap> sources() const;
  /// Warm and cold.
  std::vector<Part> parts() const;
  /// Hot as well, as of one moment.
  std::vector<Part> all_parts() const;
  std::vector<HotFile> hot_files() const;
  ProblemMap problems() const;
  bool paused() const { return paused_; }
  Clock& clock() const { return *options_.clock; }
  const Folder& folder() const { return folder_; }

  /// Leaves out the segment that `cause` names. Returns false if it names none that is in use.
  bool mark_damaged(const std::string& cause);

  /// Why the last write failed, until one succeeds.
  std::string stalled() const;
  void note_stall(const IoError& error);

  // Rows, the hot tier's included.

  std::optional<FileRow> row(std::string_view uri) const;
  /// Up to `limit` rows whose URI starts with `prefix` and is above `after`, in order.
  std::vector<FileVersion> rows(std::string_view prefix, std::string_view after, size_t limit) const;

  // Writing.

  /// Ids rise with time. Take one before reading the file, and the reading that began last wins.
  DocumentId next_id(Origin origin = Origin::kSource);

  /// Finishes a builder as a part that is not in the store yet. A cold one is written and synced; `pace` hears of each
  /// piece that is written.
  Part finish(SegmentBuilder& builder, Tier tier, const std::function<void(size_t)>& pace = {});

  /// Deletes what finish() wrote, for a part that will not be committed.
  void discard(const Part& part);

  /// Makes a change durable and then visible. After a throw nothing has changed.
  void commit(Change change);

  /// As commit(), for a change with a hot part for each file. It stays in memory, unless it removes a durable file:
  /// a file that was moved must not be lost at both ends.
  void save(Change change);

  /// Moves the hot files that `due` accepts to the warm tier.
  void flush(const std::function<bool(const HotFile&)>& due = {});

  /// Removes the files at or under `scope` that `keep` does not accept, in one step with `change`. Returns their
  /// number.
  uint64_t remove_within(std::string_view scope, const std::function<bool(const FileVersion&)>& keep, Change change);

  /// Gives back the catalog's room for removed rows and for segments that left the warm tier, where that is worth it.
  void tidy(bool thoroughly = false);

  /// Lets commands that only read see all that is durable.
  void write_summary();

  /// Makes the hot tier durable, writes the summary and lets go of the folder. No write may run or follow.
  void close();

  // Checking.

  /// What opening found wrong with the catalog before salvaging it; empty if nothing.
  const std::string& salvaged() const { return salvaged_; }

  /// A part's segment as the disk has it now, with no page taken on trust. Throws Corruption.
  std::shared_ptr<const Segment> reopen(const SegmentRecord& record) const;

  /// Visits the durable rows as they were when the returned parts were the durable ones. Reads, and so verifies, the
  /// whole catalog.
  std::vector<Part> audit(const std::function<void(std::string_view uri, const FileRow& row)>& visit);

 private:
  class Transaction;

  void open_for_reading();
  bool open_summary(const std::string& path, bool complete);
  void open_catalog();
  void load_catalog(uint64_t least_generation);
  void salvage_catalog();
  void remove_orphans();
  Catalog& catalog() const;

  void commit_locked(Change& change);
  void write_batch(Transaction& transaction);
  void apply(Transaction& transaction);
  void retire_summary();
  void try_to_write_summary();
  void write_backup();
  std::optional<FileRow> durable_row(std::string_view uri) const;

  // With `state_mutex_` held.
  bool is_superseded(const FileVersion& file) const;
  void note_removal(std::string_view uri, DocumentId seen);
  void apply_to_hot(const Change& change);
  void find_shadowed(Part& part) const;
  void publish();

  StoreOptions options_;
  FileSystem& files_;
  Folder folder_;
  std::shared_ptr<void> lock_, node_lock_;
  std::unique_ptr<Catalog> catalog_;
  std::string salvaged_;
  std::atomic<uint64_t> next_number_ = 1;
  std::atomic<bool> paused_ = false;

  // Locks are taken in the order in which they stand here.

  /// Held for a whole durable change, syncs included.
  std::mutex commit_mutex_;
  bool summary_current_ = false;
  std::vector<uint64_t> doubtful_;  ///< Segment files that a failed write may have named.
  uint64_t freed_warm_bytes_ = 0, freed_rows_ = 0;

  /// Never held while the disk is written, so a save does not wait for a merge.
  mutable std::mutex state_mutex_;
  StoreState state_;
  std::shared_ptr<const Tuning> tuning_ = std::make_shared<const Tuning>();
  std::vector<Part> parts_;
  std::map<std::string, HotFile, std::less<>> hot_;
  bool shadows_current_ = true;
  ProblemMap problems_;
  Mapping encoded_problems_;  ///< In place of `problems_`, when opened from the summary.
  std::map<std::string, DocumentId, std::less<>> removals_;
  std::string stalled_;
  uint32_t sessions_ = 0;
  bool serves_members_ = false;

  /// Held only to copy a pointer. These change with `state_mutex_` held as well.
  mutable std::mutex snapshot_mutex_;
  std::shared_ptr<const Snapshot> snapshot_, member_snapshot_;
  std::shared_ptr<const SourceMap> sources_ = std::make_shared<const SourceMap>();
};

}  // namespace mopsus::store
