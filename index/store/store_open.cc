// How a Store opens, recovers and closes.

#include <algorithm>

#include "index/store/catalog.h"
#include "index/store/store.h"
#include "index/store/summary.h"

namespace mopsus::store {
namespace {

std::string warm_name(uint64_t id) { return "warm segment " + segment_label(id); }

/// A part whose segment cannot be opened is kept as damaged, so that its absence is told rather than silent.
template <typename Open>
Part open_part(SegmentRecord record, const Open& open) {
  Part part;
  part.record = std::move(record);
  try {
    part.segment = open(part.record);
  } catch (const Corruption& error) {
    part.set_damaged(error.what());
  }
  return part;
}

SourceMap map_of(std::vector<Source> list) {
  SourceMap sources;
  for (Source& source : list) sources.emplace(std::string(source.uri), std::move(source));
  return sources;
}

std::vector<Source> list_of(const SourceMap& sources) {
  std::vector<Source> list;
  for (const auto& [uri, source] : sources) list.push_back(source);
  return list;
}

}  // namespace

Store::Store(const std::string& folder, StoreOptions options)
    : options_(std::move(options)), files_(*options_.files), folder_(files_, folder) {
  const bool exists = folder_.exists();
  if (options_.mode != OpenMode::kRead) {
    files_.make_folder(folder_.cold());
    while (!(lock_ = folder_.try_lock())) {
      if (const auto tell = std::exchange(options_.on_wait, nullptr)) tell();
      Folder::wait_a_moment();
    }
    if (options_.mode == OpenMode::kNode) node_lock_ = folder_.lock_as_node();
    open_catalog();
    // In `mopsus show A | mopsus put B`, the reader must not wait for the writer that waits for it.
    if (exists && options_.mode == OpenMode::kWrite) try_to_write_summary();
  } else if (exists) {
    open_for_reading();
  }
  paused_ = state_.paused;
  tuning_ = std::make_shared<const Tuning>(state_.tuning);
  serves_members_ = options_.mode == OpenMode::kNode;
  publish();
}

Store::~Store() = default;

void Store::open_for_reading() {
  if (open_summary(folder_.summary(), true)) return;
  while (!(lock_ = folder_.try_lock())) {
    // A command is writing. Nothing of its work is acknowledged yet, so the state before it is as good.
    if (open_summary(folder_.summary(), true) || open_summary(folder_.earlier_summary(), true)) return;
    if (const auto tell = std::exchange(options_.on_wait, nullptr)) tell();
    Folder::wait_a_moment();
  }
  // With the lock, a segment that is missing was not merged away meanwhile: it is damage.
  if (!open_summary(folder_.summary(), false)) {
    open_catalog();
    try_to_write_summary();
    catalog_.reset();
  }
  lock_.reset();
}

bool Store::open_summary(const std::string& path, bool complete) {
  std::optional<Summary> summary = read_summary(files_, path);
  if (!summary) return false;
  std::vector<Part> parts;
  size_t warm = 0;
  for (SegmentRecord& stored : summary->segments) {
    parts.push_back(open_part(std::move(stored), [&](const SegmentRecord& record) {
      if (record.tier == Tier::kCold) return reopen(record);
      return Segment::open(summary->warm[warm++], summary->owner, warm_name(record.id));
    }));
    if (complete && !parts.back().segment) return false;
  }
  parts_ = std::move(parts);
  state_ = std::move(summary->state);
  sources_ = std::make_shared<const SourceMap>(map_of(std::move(summary->sources)));
  encoded_problems_ = {summary->problems, summary->owner};
  return true;
}

void Store::open_catalog() {
  const bool exists = folder_.exists();
  // Each of these was written after the commit that it shows, so a catalog that is older has lost commits.
  const std::optional<Summary> summary = read_summary(files_, folder_.summary());
  uint64_t least_generation = summary ? summary->state.generation : 0;
  for (const std::string& path : {folder_.earlier_summary(), folder_.backup()}) {
    if (const auto other = read_summary(files_, path)) {
      least_generation = std::max(least_generation, other->state.generation);
    }
  }

  const bool may_salvage = options_.mode == OpenMode::kRepair || options_.mode == OpenMode::kNode;
  try {
    catalog_ = std::make_unique<Catalog>(files_, folder_.catalog(), !exists);
    load_catalog(least_generation);
    if (may_salvage) catalog_->scan(keys::kFile, "", [](std::string_view, std::string_view) { return true; });
  } catch (const Corruption& error) {
    if (!may_salvage) throw;
    salvaged_ = error.what();
    salvage_catalog();
  }
  summary_current_ = summary && salvaged_.empty() && summary->state.generation == state_.generation;

  try {
    folder_.mark();
    if (options_.mode == OpenMode::kNode || !summary_current_) retire_summary();
    remove_orphans();
  } catch (const IoError&) {
    if (!exists) throw;
    // The first write will meet the same fault. Until then, searching works.
    summary_current_ = true;
  }
}

void Store::load_catalog(uint64_t least_generation) {
  const auto state = catalog_->get(keys::kState);
  state_ = state ? decode<StoreState>(*state) : StoreState{};
  if (state_.generation < least_generation) {
    throw Corruption("the catalog in " + folder_.catalog() + " has lost its last changes; run `mopsus check --repair`");
  }
  next_number_ = state_.next_number;

  const auto each = [&](const char* prefix, const auto& visit) {
    catalog_->scan(prefix, "", [&](std::string_view key, std::string_view value) {
      visit(std::string(key.substr(1)), value);
      return true;
    });
  };
  SourceMap sources;
  each(keys::kSource, [&](const std::string& uri, std::string_view value) { sources[uri] = decode<Source>(value); });
  sources_ = std::make_shared<const SourceMap>(std::move(sources));
  problems_.clear();
  each(keys::kProblems,
       [&](const std::string& uri, std::string_view value) { problems_[uri] = decode<std::vector<Problem>>(value); });
  std::vector<SegmentRecord> records;
  each(keys::kSegment,
       [&](const std::string&, std::string_view value) { records.push_back(decode<SegmentRecord>(value)); });
  parts_.clear();
  for (SegmentRecord& stored : records) {
    parts_.push_back(open_part(std::move(stored), [&](const SegmentRecord& record) { return reopen(record); }));
  }
}

void Store::salvage_catalog() {
  catalog_.reset();
  Catalog::salvage(files_, folder_.catalog());
  catalog_ = std::make_unique<Catalog>(files_, folder_.catalog(), false);
  load_catalog(0);

  Batch batch;
  SourceMap sources = *sources_;
  const auto adopt = [&](Part part) {
    const auto same = [&](const Part& known) { return known.record.id == part.record.id; };
    if (std::any_of(parts_.begin(), parts_.end(), same)) return;
    const std::string label = segment_label(part.record.id);
    batch.emplace_back(keys::kSegment + label, encode(part.record));
    if (part.record.tier == Tier::kWarm) batch.emplace_back(keys::kWarm + label, part.segment->bytes());
    parts_.push_back(std::move(part));
  };

  // The copies beside the catalog give back what it lost. Oldest first, so that the newest has the last word.
  std::vector<Summary> copies;
  for (const std::string& path : {folder_.earlier_summary(), folder_.backup(), folder_.summary()}) {
    if (auto copy = read_summary(files_, path)) copies.push_back(std::move(*copy));
  }
  std::stable_sort(copies.begin(), copies.end(), [](const Summary& left, const Summary& right) {
    return left.state.generation < right.state.generation;
  });
  if (!copies.empty()) {
    const Summary& newest = copies.back();
    // Whatever changes the sources writes the backup, so a salvaged catalog knows them no better.
    sources = map_of(newest.sources);
    if (state_.generation > newest.state.generation) {
      // Unless a power cut took the backup's last version. Then what either calls private is private.
      for (const auto& [uri, source] : *sources_) sources.emplace(uri, source).first->second.shared &= source.shared;
    }
    if (newest.state.generation >= state_.generation) state_ = newest.state;
    size_t warm = 0;
    for (const SegmentRecord& stored : newest.segments) {
      Part part = open_part(stored, [&](const SegmentRecord& record) {
        if (record.tier == Tier::kCold) return reopen(record);
        return Segment::open(std::string(newest.warm[warm++]), warm_name(record.id));
      });
      if (!part.segment) continue;
      if (newest.state.generation == state_.generation) {
        std::erase_if(parts_, [&](const Part& known) { return known.record.id == stored.id; });
      }
      adopt(std::move(part));
    }
  }
  for (const uint64_t id : folder_.segment_files()) {
    try {
      const Mapping file = files_.map(folder_.segment(id));
      adopt(Part::of(Segment::open(file.bytes, file.owner, folder_.segment(id)), id, Tier::kCold, clock().now_ms()));
    } catch (const Corruption&) {
      // A file that was never finished.
    }
    state_.next_number = std::max(state_.next_number, id + 1);
  }

  const auto pass = [&](uint64_t number) { state_.next_number = std::max(state_.next_number, number + 1); };
  for (const Part& part : parts_) pass(std::max(part.record.id, static_cast<uint64_t>(part.record.last) >> 2));
  catalog_->scan(keys::kFile, "", [&](std::string_view, std::string_view value) {
    pass(static_cast<uint64_t>(decode<FileRow>(value).id) >> 2);
    return true;
  });
  for (const auto& [uri, source] : *sources_) batch.emplace_back(keys::kSource + uri, std::nullopt);
  for (const auto& [uri, source] : sources) batch.emplace_back(keys::kSource + uri, encode(source));
  ++state_.generation;
  batch.emplace_back(keys::kState, encode(state_));
  catalog_->write(batch);
  sources_ = std::make_shared<const SourceMap>(std::move(sources));
  next_number_ = state_.next_number;
}

void Store::remove_orphans() {
  for (const uint64_t id : folder_.segment_files()) {
    if (std::none_of(parts_.begin(), parts_.end(), [&](const Part& part) { return part.record.id == id; })) {
      files_.remove(folder_.segment(id));
    }
  }
}

std::shared_ptr<const Segment> Store::reopen(const SegmentRecord& record) const {
  if (record.tier != Tier::kCold) {
    std::optional<std::string> bytes = catalog().get(keys::kWarm + segment_label(record.id));
    if (!bytes) throw Corruption(warm_name(record.id) + " is missing from the catalog");
    return Segment::open(std::move(*bytes), warm_name(record.id));
  }
  const std::string path = folder_.segment(record.id);
  Mapping file;
  try {
    file = files_.map(path);
  } catch (const IoError& error) {
    if (error.code() != ENOENT && error.code() != EIO && error.code() != EACCES) throw;
    throw Corruption(error.what());
  }
  if (file.bytes.size() != record.bytes) {
    throw Corruption("segment " + path + " is damaged: it has " + std::to_string(file.bytes.size()) +
                     " bytes instead of " + std::to_string(record.bytes));
  }
  return Segment::open(file.bytes, file.owner, path);
}

Catalog& Store::catalog() const {
  if (!catalog_) throw Error("the index in " + folder_.path() + " is not open for writing");
  return *catalog_;
}

void Store::retire_summary() {
  bool changed = false;
  // A node acknowledges writes without a new summary, so an earlier one must never be taken for the latest.
  if (summary_current_ && options_.mode != OpenMode::kNode && files_.size(folder_.summary())) {
    files_.rename(folder_.summary(), folder_.earlier_summary());
    changed = true;
  } else {
    changed = files_.remove(folder_.summary());
    changed |= files_.remove(folder_.earlier_summary());
  }
  if (changed || summary_current_) files_.sync_folder(folder_.path());
  summary_current_ = false;
}

void Store::write_backup() {
  Summary backup;
  backup.state = state_;
  backup.sources = list_of(*sources());
  try {
    replace_file(files_, folder_.backup(), encode_summary(backup), false);
  } catch (const IoError&) {
    remove_quietly(files_, folder_.backup());  // An old one could share again what is private now.
  }
}

void Store::write_summary() {
  const std::lock_guard commit_lock(commit_mutex_);
  if (summary_current_) return;
  Summary summary;
  std::string problems;
  const std::vector<Part> kept = parts();
  {
    const std::lock_guard lock(state_mutex_);
    summary.state = state_;
    summary.sources = list_of(*sources_);
    problems = encode_problems(problems_);
  }
  summary.problems = problems;
  for (const Part& part : kept) {
    summary.segments.push_back(part.record);
    if (part.record.tier != Tier::kWarm) continue;
    summary.warm.push_back(part.segment ? part.segment->bytes() : "");
    summary.segments.back().bytes = summary.warm.back().size();
  }
  try {
    catalog().make_writable();
    // The checksum finds records that a power cut tore, but warm segments are verified too late to fall back.
    replace_file(files_, folder_.summary(), encode_summary(summary), !summary.warm.empty());
    summary_current_ = true;
  } catch (const IoError&) {
    remove_quietly(files_, folder_.earlier_summary());
    throw;
  }
  remove_quietly(files_, folder_.earlier_summary());
}

void Store::try_to_write_summary() {
  try {
    write_summary();
  } catch (const IoError&) {
    // On a full or read-only disk, readers take the slower way through the catalog.
  }
}

void Store::close() {
  if (!catalog_) return;
  std::exception_ptr failure;
  try {
    flush();
    // A long log would be replayed by each command that writes.
    if (catalog_->logged() > (256U << 10)) catalog_->compact(keys::kWarm);
  } catch (const Error&) {
    failure = std::current_exception();
  }
  try_to_write_summary();
  catalog_.reset();
  node_lock_.reset();
  lock_.reset();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace mopsus::store
