#include "merge/load/file_reader.h"

#include <fcntl.h>
#include <xxhash.h>

#include <csignal>

#include "merge/load/source_files.h"
#include "protocol/base/uri.h"

namespace mopsus::merge {
namespace {

using store::FileRow;

/// Up to this size, one read serves both hashing and parsing.
constexpr uint64_t kMaxWholeBytes = 4 << 20;
/// Larger files are mostly media, of which the readers want only the first pages.
constexpr uint64_t kMaxHashedBytes = 64 << 20;
constexpr int64_t kSecondNs = 1'000'000'000;

/// The clock with which the kernel stamps files.
int64_t stamp_clock_ns() {
  timespec now{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return now.tv_sec * kSecondNs + now.tv_nsec;
}

/// Whether a write from now on could leave the stamp as it is. FAT and some network shares count whole seconds.
bool is_racy(const store::FileStamp& stamp, int64_t now_ns) {
  const int64_t tick_ns = stamp.modified_ns % kSecondNs == 0 && stamp.changed_ns % kSecondNs == 0 ? 2 * kSecondNs : 0;
  return stamp.changed_ns >= now_ns - tick_ns && stamp.changed_ns <= now_ns + 2 * kSecondNs;
}

enum class Writer : uint8_t { kNone, kSome, kUnknown };

/// The kernel grants a read lease only on a file that nobody has open for writing, and only to its owner.
Writer find_writer(int descriptor) {
  // Should a writer come while we hold the lease, we are told by a signal that is ignored.
  fcntl(descriptor, F_SETSIG, SIGURG);
  if (fcntl(descriptor, F_SETLEASE, F_RDLCK) != 0) return errno == EAGAIN ? Writer::kSome : Writer::kUnknown;
  fcntl(descriptor, F_SETLEASE, F_UNLCK);
  return Writer::kNone;
}

/// Returns the bytes read, which are fewer only at the end of the file, or -1.
ssize_t read_fully(int descriptor, char* into, size_t size, uint64_t offset) {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = pread(descriptor, into + done, size - done, static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return -1;
    done += std::max<ssize_t>(count, 0);
  }
  return static_cast<ssize_t>(done);
}

/// `content` is empty if the file was not read whole.
bool file_names_dtd(int descriptor, std::string_view content) {
  constexpr size_t kPrologBytes = 32 << 10;
  std::string copy;
  if (content.empty()) {
    copy.resize(kPrologBytes);
    copy.resize(std::max<ssize_t>(read_fully(descriptor, copy.data(), copy.size(), 0), 0));
    content = copy;
  }
  content = content.substr(0, kPrologBytes);
  if (content.substr(0, 4).find('\0') != std::string_view::npos) {
    // Without its zeros, markup in UTF-16 or UTF-32 reads as ASCII.
    copy = std::string(content);
    std::erase(copy, '\0');
    content = copy;
  }
  const size_t doctype = content.find("!DOCTYPE");
  return doctype != std::string_view::npos && (content.find("SYSTEM", doctype) != std::string_view::npos ||
                                               content.find("PUBLIC", doctype) != std::string_view::npos);
}

}  // namespace

TreeSink& BuilderSink::begin_document(const extract::DocumentStart& start) {
  const store::FileStamp& stamp = file_.row.stamp;
  const uint64_t size = start.uri == file_.uri ? stamp.size : start.size;
  builder_.begin_document({file_.row.id, start.uri, start.format, modified_seconds(stamp), size});
  // A picture without OCR is no problem, but it may hold text.
  for (const std::string_view picture : {"jpeg", "png", "tiff", "webp"}) {
    if (start.format == picture) file_.row.flags |= FileRow::kNeedsOcr;
  }
  return builder_;
}

void BuilderSink::finish(const std::vector<extract::Problem>& problems) {
  file_.row.reader_version = extract::kReaderVersion;
  for (const extract::Problem& problem : problems) {
    file_.problems.push_back({problem.uri, problem.reason});
    if (problem.retry == extract::Retry::kNextTime) file_.row.flags |= FileRow::kRetry;
    if (problem.retry == extract::Retry::kWithOcr) file_.row.flags |= FileRow::kNeedsOcr;
  }
}

uint64_t content_hash(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()) | 1; }

FileReader::FileReader(store::Store& store, const LoadSettings& settings, const std::atomic<bool>& cancel)
    : store_(store), settings_(settings), options_(settings.extract) {
  options_.cancel = &cancel;
  options_.scratch_folder = store.folder().cold();
}

int FileReader::load(int descriptor, FileRow& row) {
  const uint64_t size = row.stamp.size;
  if (size > kMaxHashedBytes) return 0;
  buffer_.resize(std::max<size_t>(buffer_.size(), size <= kMaxWholeBytes ? size : 256 << 10));
  if (size <= kMaxWholeBytes) {
    const ssize_t count = read_fully(descriptor, buffer_.data(), size, 0);
    if (count < 0) return errno;
    content_ = std::string_view(buffer_.data(), count);
    row.hash = content_hash(content_);
    return 0;
  }
  const std::unique_ptr<XXH3_state_t, XXH_errorcode (*)(XXH3_state_t*)> state(XXH3_createState(), XXH3_freeState);
  XXH3_64bits_reset(state.get());
  for (uint64_t offset = 0; offset < size;) {
    const ssize_t count = read_fully(descriptor, buffer_.data(), 256 << 10, offset);
    if (count < 0) return errno;
    if (count == 0) break;
    XXH3_64bits_update(state.get(), buffer_.data(), count);
    offset += count;
  }
  row.hash = XXH3_64bits_digest(state.get()) | 1;
  return 0;
}

bool FileReader::is_being_written(int descriptor, const store::FileVersion& version, bool failed) const {
  const store::FileStamp& stamp = version.row.stamp;
  const int64_t quiet_ms = (stamp_clock_ns() - stamp.changed_ns) / 1'000'000;
  const auto settle_ms = static_cast<int64_t>(settings_.settle_ms);
  if (std::abs(quiet_ms) > 30 * settle_ms) return false;

  const Writer writer = find_writer(descriptor);
  // After the question to the kernel, so that a writer who has just left shows here.
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return false;
  const store::FileStamp now = stamp_of(status);
  if (now.size != stamp.size || now.modified_ns != stamp.modified_ns) return true;
  if (stamp.size <= kMaxWholeBytes && content_.size() != stamp.size) return true;

  const bool fresh = std::abs(quiet_ms) < settle_ms;
  if (writer == Writer::kUnknown) return fresh && (stamp.size == 0 || stamp.size > kMaxWholeBytes || failed);
  if (writer == Writer::kNone) return false;
  // A log that is open but quiet can be read. A file that shrank is being written anew.
  const std::optional<FileRow> known = store_.row(version.uri);
  return fresh || failed || (known && known->stamp.size > stamp.size);
}

FileReader::Outcome FileReader::read(const Candidate& candidate, bool patient,
                                     const std::function<SegmentBuilder&()>& builder, store::FileVersion& version) {
  version = {candidate.uri, {}, {}};
  FileRow& row = version.row;
  row.id = store_.next_id();
  patient = patient && !candidate.impatient;
  const int64_t now_ns = stamp_clock_ns();
  const std::string path = file_path(candidate.uri).value();

  const Descriptor file = open_without_links(path);
  int failure = file ? 0 : errno;
  struct stat status {};
  if (means_absent(failure) || (file ? fstat(file.get(), &status) : lstat(path.c_str(), &status)) != 0 ||
      !S_ISREG(status.st_mode)) {
    return Outcome::kGone;
  }
  row.stamp = stamp_of(status);
  if (is_racy(row.stamp, now_ns)) row.flags |= FileRow::kRacy;
  const bool whole = row.stamp.size <= kMaxWholeBytes;
  if (file && patient && !whole && is_being_written(file.get(), version, false)) return Outcome::kBusy;
  if (file) failure = load(file.get(), row);
  if (failure != 0) {
    BuilderSink sink(builder(), version);
    sink.begin_document({version.uri, "file"});
    sink.end_document();
    sink.finish({{version.uri, "cannot read the file: " + describe_errno(failure), extract::Retry::kNextTime}});
    return Outcome::kRead;
  }
  if (patient && whole && is_being_written(file.get(), version, false)) return Outcome::kBusy;

  if (const FileRow* const known = candidate.likely_same.get();
      known != nullptr && known->hash == row.hash && modified_seconds(known->stamp) == modified_seconds(row.stamp)) {
    row.id = known->id;
    row.flags |= known->flags & ~FileRow::kRacy;
    row.reader_version = known->reader_version;
    return Outcome::kSame;
  }

  const std::shared_ptr<const store::SourceMap> sources = store_.sources();
  const Source* const source = store::owner_of(*sources, candidate.uri);
  options_.source_root = source != nullptr && source->uri != candidate.uri ? file_path(source->uri).value() : "";
  BuilderSink sink(builder(), version);
  if (file_names_dtd(file.get(), whole ? content_ : "")) row.flags |= FileRow::kNamesDtd;
  const std::vector<extract::Problem> problems =
      whole ? extract::extract_bytes(content_, version.uri, sink, options_, path)
            : extract::extract_descriptor(file.get(), path, version.uri, sink, options_);
  sink.finish(problems);
  if (options_.ocr) {
    row.flags &= ~FileRow::kNeedsOcr;
    // What still wants OCR waits for Tesseract to be installed.
    for (const extract::Problem& problem : problems) {
      if (problem.retry == extract::Retry::kWithOcr) row.flags |= FileRow::kRetry;
    }
  }
  const bool failed = !version.problems.empty();
  if (patient && (failed || !whole) && is_being_written(file.get(), version, failed)) return Outcome::kBusy;
  return Outcome::kRead;
}

}  // namespace mopsus::merge
