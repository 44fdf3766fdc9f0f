// A Store's durable changes.

#include <algorithm>
#include <iterator>
#include <set>

#include "index/store/catalog.h"
#include "index/store/store.h"

namespace mopsus::store {

/// Works out what a Change means for the catalog and the parts, without touching the store.
class Store::Transaction {
 public:
  Transaction(Store& store, Change& requested) : change(requested), store_(store) {
    const std::lock_guard lock(store.state_mutex_);
    parts_ = store.parts_;
    state = store.state_;
    std::erase_if(change.files, [&](const FileVersion& file) { return store.is_superseded(file); });
  }

  void plan() {
    plan_sources();
    if (change.edit_state) change.edit_state(state);
    plan_rows();
    plan_known_parts();
    plan_new_parts();
    if (batch.empty() && !change.edit_state) return;
    ++state.generation;
    state.next_number = store_.next_number_;
    batch.emplace_back(keys::kState, encode(state));
  }

  Change& change;
  Batch batch;
  StoreState state;
  std::shared_ptr<const SourceMap> sources;  ///< Null if they stay as they are.
  bool sharing_changed = false;
  std::map<uint64_t, std::vector<DocumentId>> newly_dead;  ///< By segment.
  std::map<uint64_t, std::string> damaged;
  std::vector<SegmentRecord> gone;
  std::vector<Part> added;
  ProblemMap problems;  ///< An empty list takes the file's entry away.

 private:
  void plan_sources() {
    if (!change.edit_sources) return;
    const std::shared_ptr<const SourceMap> before = store_.sources();
    SourceMap after = *before;
    change.edit_sources(after);
    if (after == *before) return;
    for (const auto& [uri, source] : *before) {
      if (after.contains(uri)) continue;
      batch.emplace_back(keys::kSource + uri, std::nullopt);
      sharing_changed = true;
    }
    for (const auto& [uri, source] : after) {
      const auto known = before->find(uri);
      if (known == before->end() || known->second != source) batch.emplace_back(keys::kSource + uri, encode(source));
      sharing_changed |= known == before->end() || known->second.shared != source.shared;
    }
    sources = std::make_shared<const SourceMap>(std::move(after));
  }

  void plan_rows() {
    std::set<std::string_view> removed;
    for (const Removal& removal : change.removed) {
      const auto old = store_.durable_row(removal.uri);
      if (!old || old->id > removal.seen) continue;
      kill(removal.uri, *old);
      batch.emplace_back(keys::kFile + removal.uri, std::nullopt);
      set_problems(removal.uri, {});
      removed.insert(removal.uri);
    }
    for (const FileVersion& file : change.restamped) {
      const auto old = store_.durable_row(file.uri);
      if (old && old->id == file.row.id && !removed.contains(file.uri)) set_row(file);
    }
    for (const FileVersion& file : change.adopted) set_row(file);
    std::erase_if(change.files, [&](const FileVersion& file) {
      const auto old = store_.durable_row(file.uri);
      if (old && old->id >= file.row.id) return true;
      if (old) kill(file.uri, *old);
      set_row(file);
      set_problems(file.uri, file.problems);
      return false;
    });
  }

  void set_row(const FileVersion& file) { batch.emplace_back(keys::kFile + file.uri, encode(file.row)); }

  void set_problems(const std::string& uri, const std::vector<Problem>& list) {
    // Only a commit changes the store's problems, so this one can read them without the lock.
    if (list.empty() && !store_.problems_.contains(uri)) return;
    batch.emplace_back(keys::kProblems + uri, list.empty() ? std::nullopt : std::optional(encode(list)));
    problems[uri] = list;
  }

  void kill(std::string_view uri, const FileRow& row) {
    if ((row.flags & FileRow::kFolder) != 0) return;
    for (Part& part : parts_) {
      if (row.id < part.record.first || row.id > part.record.last) continue;
      try {
        // A damaged segment may hold it, and may be put back whole from a backup.
        if (part.segment && part.find_live(uri) != row.id) continue;
      } catch (const Corruption& error) {
        damaged[part.record.id] = error.what();
        part.set_damaged(error.what());
      }
      newly_dead[part.record.id].push_back(row.id);
    }
  }

  const Part* find_part(uint64_t id) const {
    const auto found =
        std::find_if(parts_.begin(), parts_.end(), [&](const Part& part) { return part.record.id == id; });
    return found == parts_.end() ? nullptr : &*found;
  }

  static bool all_dead(const Part& part) {
    if (!part.segment || part.record.dead.size() < part.record.files) return false;
    try {
      const std::vector<DocumentId> ids = ids_of(*part.segment);
      return std::includes(part.record.dead.begin(), part.record.dead.end(), ids.begin(), ids.end());
    } catch (const Corruption&) {
      return false;
    }
  }

  void plan_known_parts() {
    for (const auto& [segment, id] : change.killed) newly_dead[segment].push_back(id);
    std::set<uint64_t> leaving(change.dropped.begin(), change.dropped.end());
    for (const Part& input : change.merged) leaving.insert(input.record.id);

    for (Part& part : parts_) {
      const auto dead = newly_dead.find(part.record.id);
      if (dead != newly_dead.end()) part.add_dead(dead->second);
      if (dead == newly_dead.end() && !leaving.contains(part.record.id)) continue;
      const std::string label = segment_label(part.record.id);
      if (leaving.contains(part.record.id) || all_dead(part)) {
        batch.emplace_back(keys::kSegment + label, std::nullopt);
        if (part.record.tier == Tier::kWarm) batch.emplace_back(keys::kWarm + label, std::nullopt);
        gone.push_back(part.record);
      } else {
        batch.emplace_back(keys::kSegment + label, encode(part.record));
      }
    }
  }

  /// What died in a merge's inputs while it ran.
  std::vector<DocumentId> died_since_copied() const {
    std::vector<DocumentId> died;
    for (const Part& copied : change.merged) {
      const Part* const now = find_part(copied.record.id);
      const std::vector<DocumentId> dead = now != nullptr ? now->record.dead : ids_of(*copied.segment);
      std::set_difference(dead.begin(), dead.end(), copied.record.dead.begin(), copied.record.dead.end(),
                          std::back_inserter(died));
    }
    return died;
  }

  void plan_new_parts() {
    std::vector<DocumentId> accepted;
    for (const FileVersion& file : change.files) accepted.push_back(file.row.id);
    std::sort(accepted.begin(), accepted.end());

    for (Part part : change.added) {
      std::vector<DocumentId> dead = change.merged.empty() ? ids_of(*part.segment) : died_since_copied();
      std::erase_if(dead, [&](DocumentId id) { return std::binary_search(accepted.begin(), accepted.end(), id); });
      part.add_dead(dead);
      if (all_dead(part)) {
        gone.push_back(part.record);
        continue;
      }
      const std::string label = segment_label(part.record.id);
      if (part.record.tier == Tier::kHot) part.record.tier = Tier::kWarm;
      batch.emplace_back(keys::kSegment + label, encode(part.record));
      if (part.record.tier == Tier::kWarm) batch.emplace_back(keys::kWarm + label, part.segment->bytes());
      // Made here, where no save waits for it.
      part.owner_mask = part.make_owner_mask();
      added.push_back(std::move(part));
    }
  }

  Store& store_;
  std::vector<Part> parts_;
};

void Store::commit(Change change) {
  if (change.empty()) return;
  const std::lock_guard lock(commit_mutex_);
  commit_locked(change);
}

void Store::commit_locked(Change& change) {
  Transaction transaction(*this, change);
  try {
    transaction.plan();
    if (!transaction.batch.empty()) {
      catalog().make_writable();
      for (const uint64_t id : std::exchange(doubtful_, {})) remove_quietly(files_, folder_.segment(id));
      if (summary_current_) retire_summary();
    }
  } catch (...) {
    for (const Part& part : change.added) discard(part);
    throw;
  }
  write_batch(transaction);
  apply(transaction);

  for (const SegmentRecord& record : transaction.gone) {
    if (record.tier == Tier::kCold) remove_quietly(files_, folder_.segment(record.id));
    if (record.tier == Tier::kWarm) freed_warm_bytes_ += record.bytes;
  }
  freed_rows_ += change.removed.size();
  if (transaction.sources || change.edit_state) write_backup();
  if (options_.on_change) options_.on_change(true);
}

void Store::write_batch(Transaction& transaction) {
  if (transaction.batch.empty()) return;
  try {
    catalog().write(transaction.batch);
  } catch (...) {
    for (const Part& part : transaction.change.added) {
      if (part.record.tier == Tier::kCold) doubtful_.push_back(part.record.id);
    }
    throw;
  }
}

void Store::apply(Transaction& transaction) {
  const std::lock_guard lock(state_mutex_);
  state_ = transaction.state;
  paused_ = state_.paused;
  if (!transaction.batch.empty()) stalled_.clear();
  if (transaction.change.edit_state) tuning_ = std::make_shared<const Tuning>(state_.tuning);
  if (transaction.sources) {
    const std::lock_guard snapshot_lock(snapshot_mutex_);
    sources_ = transaction.sources;
  }
  for (auto& [uri, list] : transaction.problems) {
    problems_.erase(uri);
    if (!list.empty()) problems_[uri] = std::move(list);
  }

  for (const SegmentRecord& record : transaction.gone) {
    std::erase_if(parts_, [&](const Part& part) { return part.record.id == record.id; });
  }
  for (Part& part : parts_) {
    if (const auto dead = transaction.newly_dead.find(part.record.id); dead != transaction.newly_dead.end()) {
      part.add_dead(dead->second);
    }
    if (const auto cause = transaction.damaged.find(part.record.id); cause != transaction.damaged.end()) {
      part.set_damaged(cause->second);
    }
    if (transaction.sharing_changed) part.member_mask = nullptr;
  }
  std::move(transaction.added.begin(), transaction.added.end(), std::back_inserter(parts_));

  apply_to_hot(transaction.change);
  for (const FileVersion& file : transaction.change.files) {
    const auto hot = hot_.find(file.uri);
    if (hot != hot_.end() && hot->second.version.row.id <= file.row.id) hot_.erase(hot);
  }
  if (transaction.sharing_changed) {
    std::erase_if(hot_, [&](const auto& entry) { return owner_of(*sources_, entry.first) == nullptr; });
    for (auto& [uri, file] : hot_) file.part.member_mask = nullptr;
  }
  shadows_current_ = false;
  publish();
}

void Store::flush(const std::function<bool(const HotFile&)>& due) {
  const std::lock_guard lock(commit_mutex_);
  Change change;
  for (HotFile& file : hot_files()) {
    if (due && !due(file)) continue;
    change.files.push_back(std::move(file.version));
    change.added.push_back(std::move(file.part));
  }
  if (!change.empty()) commit_locked(change);
}

uint64_t Store::remove_within(std::string_view scope, const std::function<bool(const FileVersion&)>& keep,
                              Change change) {
  const std::lock_guard lock(commit_mutex_);
  const DocumentId now = next_id();
  uint64_t count = 0;
  const auto consider = [&](FileVersion& file) {
    if (keep && keep(file)) return;
    count += (file.row.flags & FileRow::kFolder) == 0 ? 1 : 0;
    change.removed.push_back({std::move(file.uri), now});
  };
  if (const auto own = row(scope)) {
    FileVersion file{std::string(scope), *own, {}};
    consider(file);
  } else {
    change.removed.push_back({std::string(scope), now});  // Stops the files in it that are being read.
  }
  if (scope.starts_with("file:")) {
    for (FileVersion& file : rows(folder_prefix(scope), "", SIZE_MAX)) consider(file);
  }
  commit_locked(change);
  return count;
}

void Store::tidy(bool thoroughly) {
  const std::lock_guard lock(commit_mutex_);
  const bool rows_too = thoroughly || freed_rows_ >= 2'000;
  if (!rows_too && freed_warm_bytes_ < (256U << 10)) return;
  catalog().compact(rows_too ? "" : keys::kWarm);
  freed_warm_bytes_ = 0;
  if (rows_too) freed_rows_ = 0;
}

std::vector<Part> Store::audit(const std::function<void(std::string_view, const FileRow&)>& visit) {
  const std::lock_guard lock(commit_mutex_);
  catalog().scan("", "", [&](std::string_view key, std::string_view value) {
    if (key.starts_with(keys::kFile)) visit(key.substr(1), decode<FileRow>(value));
    return true;
  });
  // The summary is only a copy, so it is made anew rather than checked.
  if (summary_current_) {
    try {
      retire_summary();
    } catch (const IoError&) {
      // A disk that takes no write can still be checked.
    }
  }
  return parts();
}

}  // namespace mopsus::store
