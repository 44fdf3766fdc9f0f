#include <unordered_set>

#include "index/extract/source/ascii.h"
#include "index/extract/worker/parts/archive_reader.h"
#include "index/extract/worker/parts/bytes.h"
#include "index/text/utf8.h"
#include "protocol/base/uri.h"

namespace mopsus::extract {
namespace {

using namespace std::string_view_literals;

constexpr size_t kMemberMemory = size_t{32} << 20;
constexpr size_t kLongestName = 1024;

constexpr std::pair<std::string_view, std::string_view> kSignatures[] = {
    {"PK\3\4", "zip"},
    {"PK\5\6", "zip"},
    {"PK\7\10", "zip"},
    {"\x1F\x8B", "gz"},
    {"\xFD"
     "7zXZ\0"sv,
     "xz"},
    {"BZh", "bz2"},
    {"\x28\xB5\x2F\xFD", "zst"},
    {"7z\xBC\xAF\x27\x1C", "7z"},
    {"Rar!\x1A\x07", "rar"},
};

std::string_view archive_format(const File& file) {
  if (slice(file.head(), 257, 5) == "ustar" ||
      (file.named("tar") && file.is_binary() && slice(file.head(), 99, 2) == "\0000"sv))
    return "tar";
  for (const auto& [signature, format] : kSignatures) {
    if (file.head().starts_with(signature) && (format != "bz2" || slice(file.head(), 4, 2) == "1A")) return format;
  }
  return {};
}

/// The name without parts that would lead out of the container.
std::string tidy_path(std::string name) {
  for (char& c : name) c = c == '\\' ? '/' : c;
  std::string path;
  for (std::string_view rest = utf8_prefix(name, kLongestName); !rest.empty();) {
    const std::string_view part = take_until(rest, '/');
    if (!part.empty() && part != "." && part != "..") path.append(path.empty() ? "" : "/").append(part);
  }
  return path.empty() ? "unnamed" : path;
}

class Unpacker {
 public:
  Unpacker(File& file, ArchiveReader::Content content) : file_(file), reader_(file, content) {}

  /// Returns whether there was any member.
  bool run() {
    const Limits& limits = file_.options().limits;
    while (const auto entry = reader_.next()) {
      if (++file_.job().members > limits.archive_members) {
        throw LimitExceeded("it is past the limit of " + std::to_string(limits.archive_members) + " members");
      }
      Spool spool(file_.options(), kMemberMemory);
      std::string fault;
      try {
        fault = entry->encrypted ? "it is encrypted" : reader_.unpack(spool);
      } catch (const LimitExceeded& error) {
        read_member(*entry, spool, error.what());
        throw;
      }
      read_member(*entry, spool, fault);
      if (entry->encrypted) file_.problem("it has encrypted members");
      if (!fault.empty()) file_.problem(fault);
    }
    return !taken_.empty();
  }

 private:
  /// A tar file may hold several versions under one name. Later ones get a number: "2~/notes.txt".
  std::string member_uri(const ArchiveReader::Entry& entry) {
    const std::string own_name = uri_file_name(file_.origin().uri);
    const std::string path = tidy_path(entry.name.empty() ? own_name.substr(0, own_name.rfind('.')) : entry.name);
    std::string unique = path;
    while (!taken_.insert(unique).second) unique = std::to_string(++copies_) + "~/" + path;
    return std::string(file_.origin().uri).append(kMemberSeparator) + percent_encode(unique);
  }

  void read_member(const ArchiveReader::Entry& entry, const Spool& spool, std::string_view fault) {
    const std::string uri = member_uri(entry);
    File member(file_.job(), spool.input(), {.uri = uri, .depth = file_.origin().depth + 1}, file_.sink());
    member.read();
    if (fault.empty()) return;
    // That the member is incomplete explains whatever its reader found.
    std::vector<Problem>& problems = file_.job().problems;
    if (!problems.empty() && problems.back().uri == uri) problems.pop_back();
    problems.push_back({uri, tidy_reason(fault)});
  }

  File& file_;
  ArchiveReader reader_;
  std::unordered_set<std::string> taken_;
  uint64_t copies_ = 1;
};

}  // namespace

bool read_archive(File& file) {
  const std::string_view format = archive_format(file);
  if (format.empty()) return false;
  file.begin(format).open({"archive"}, {});
  file.end();
  const uint32_t deepest = file.options().limits.archive_depth;
  if (file.origin().depth >= deepest)
    throw LimitExceeded("it lies past the limit of " + std::to_string(deepest) + " containers within one another");
  using Content = ArchiveReader::Content;
  const bool compressed = is_one_of(format, "gz bz2 xz zst");
  // A file that starts with zeros passes for an empty tar file.
  if (!Unpacker(file, compressed ? Content::kCompressed : Content::kArchive).run() && compressed)
    Unpacker(file, Content::kCompressedSingle).run();
  return true;
}

}  // namespace mopsus::extract
