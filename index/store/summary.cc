#include "index/store/summary.h"

#include <xxhash.h>

#include <array>
#include <cstring>

#include "protocol/base/error.h"

namespace mopsus::store {
namespace {

constexpr std::array<char, 8> kMagic = {'M', 'O', 'P', 'S', 'U', 'S', 'S', 'M'};

struct Header {
  std::array<char, 8> magic;
  uint64_t version;
  uint64_t records_size;
  uint64_t checksum;  ///< Of the records. Warm segments carry their own.
};

uint64_t aligned(uint64_t offset) { return (offset + 15) & ~uint64_t{15}; }

}  // namespace

std::string encode_summary(const Summary& summary) {
  RecordWriter writer;
  writer.put(summary.state);
  writer.put(summary.sources);
  writer.put(summary.segments);
  writer.put(summary.problems);
  const std::string records = writer.take();
  const Header header{kMagic, kStoreVersion, records.size(), XXH3_64bits(records.data(), records.size())};

  std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
  bytes += records;
  for (const std::string_view segment : summary.warm) {
    bytes.resize(aligned(bytes.size()));
    bytes += segment;
  }
  return bytes;
}

std::optional<Summary> decode_summary(const Mapping& file) {
  Header header{};
  if (file.bytes.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, file.bytes.data(), sizeof header);
  const std::string_view records = file.bytes.substr(sizeof header, header.records_size);
  if (header.magic != kMagic || header.version != kStoreVersion || records.size() != header.records_size ||
      header.checksum != XXH3_64bits(records.data(), records.size())) {
    return std::nullopt;
  }

  Summary summary;
  summary.owner = file.owner;
  try {
    RecordReader reader(records);
    reader.get(summary.state);
    reader.get(summary.sources);
    reader.get(summary.segments);
    summary.problems = reader.text();
  } catch (const Corruption&) {
    return std::nullopt;
  }
  uint64_t offset = sizeof header + records.size();
  for (const SegmentRecord& segment : summary.segments) {
    if (segment.tier != Tier::kWarm) continue;
    offset = aligned(offset);
    if (offset > file.bytes.size() || segment.bytes > file.bytes.size() - offset) return std::nullopt;
    summary.warm.push_back(file.bytes.substr(offset, segment.bytes));
    offset += segment.bytes;
  }
  return summary;
}

std::optional<Summary> read_summary(FileSystem& files, const std::string& path) {
  try {
    return decode_summary(files.map(path));
  } catch (const IoError&) {
    return std::nullopt;
  }
}

std::string encode_problems(const ProblemMap& problems) {
  RecordWriter writer;
  for (const auto& [uri, list] : problems) {
    writer.put(uri);
    writer.put(list);
  }
  return writer.take();
}

ProblemMap decode_problems(std::string_view bytes) {
  ProblemMap problems;
  for (RecordReader reader(bytes); !reader.done();) {
    const std::string uri(reader.text());
    reader.get(problems[uri]);
  }
  return problems;
}

}  // namespace mopsus::store
