#include "index/path/plan/refined_table.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "index/path/value/atomic.h"

namespace mopsus::path {
namespace {

using Entry = RefinedTable::Entry;

constexpr size_t kMaxCombinations = 4096;
constexpr std::array<char, 8> kMagic = {'M', 'O', 'P', 'S', 'U', 'S', 'R', '1'};

struct Header {
  std::array<char, 8> magic;
  uint32_t bucket_bits, entry_count, crowded_count;
  uint32_t checksum;  ///< Of the crowded records.
};

/// The entries with one value of the hash's top bits. They end where those of the next bucket start.
struct Bucket {
  uint32_t start, checksum;
};

uint32_t checksum_of(std::string_view bytes, uint64_t seed) {
  return static_cast<uint32_t>(XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed));
}

template <typename T>
T record_at(std::string_view bytes, size_t index) {
  T record;
  std::memcpy(&record, bytes.data() + index * sizeof(T), sizeof(T));
  return record;
}

template <typename T>
std::string_view bytes_of(const T* records, size_t count) {
  return {reinterpret_cast<const char*>(records), count * sizeof(T)};
}

}  // namespace

Combination Combination::of(const Item& value, size_t key) {
  const std::optional<double> number = value.is_number() ? value.as_double() : parse_double(value.text());
  const double unsigned_zero = number.value_or(0) + 0.0;
  const XXH128_hash_t hash = number ? XXH3_128bits_withSeed(&unsigned_zero, sizeof unsigned_zero, 2 * key + 1)
                                    : XXH3_128bits_withSeed(value.text().data(), value.text().size(), 2 * key);
  return {hash.high64, static_cast<uint32_t>(hash.low64)};
}

std::optional<RefinedTable> RefinedTable::open(std::string_view bytes, std::shared_ptr<const void> owner) {
  if (bytes.size() < sizeof(Header)) return std::nullopt;
  const auto header = record_at<Header>(bytes, 0);
  if (header.magic != kMagic || header.bucket_bits == 0 || header.bucket_bits > 32) return std::nullopt;
  const uint64_t crowded_size = uint64_t{header.crowded_count} * sizeof(NodeId);
  const uint64_t buckets_size = ((uint64_t{1} << header.bucket_bits) + 1) * sizeof(Bucket);
  bytes.remove_prefix(sizeof(Header));
  if (bytes.size() != crowded_size + buckets_size + uint64_t{header.entry_count} * sizeof(Entry) ||
      checksum_of(bytes.substr(0, crowded_size), 0) != header.checksum) {
    return std::nullopt;
  }
  RefinedTable table;
  table.owner_ = std::move(owner);
  table.buckets_ = bytes.substr(crowded_size, buckets_size);
  table.entries_ = bytes.substr(crowded_size + buckets_size);
  table.shift_ = 64 - header.bucket_bits;
  for (size_t i = 0; i < header.crowded_count; ++i) table.crowded_.push_back(record_at<NodeId>(bytes, i));
  return table;
}

std::optional<std::vector<NodeId>> RefinedTable::find(Combination sought) const {
  const uint64_t number = sought.high >> shift_;
  const auto bucket = record_at<Bucket>(buckets_, number);
  const size_t end = record_at<Bucket>(buckets_, number + 1).start;
  if (bucket.start > end || end > entries_.size() / sizeof(Entry)) return std::nullopt;
  const std::string_view entries = entries_.substr(bucket.start * sizeof(Entry), (end - bucket.start) * sizeof(Entry));
  if (checksum_of(entries, number) != bucket.checksum) return std::nullopt;
  std::vector<NodeId> found;
  found.reserve(end - bucket.start);
  for (size_t i = 0; i < end - bucket.start; ++i) {
    const auto entry = record_at<Entry>(entries, i);
    if (entry.high == sought.high && entry.low == sought.low) found.push_back(entry.record);
  }
  return found;
}

void RefinedTableBuilder::add(NodeId record, std::span<const std::vector<Combination>> values) {
  size_t count = 1;
  for (const std::vector<Combination>& of_key : values) count *= std::min(of_key.size(), kMaxCombinations + 1);
  if (count > kMaxCombinations || entries_.size() + count > UINT32_MAX) return crowded_.push_back(record);
  const auto first = static_cast<ptrdiff_t>(entries_.size());
  for (size_t number = 0; number < count; ++number) {
    Combination combination;
    size_t rest = number;
    for (const std::vector<Combination>& of_key : values) {
      combination = combination.plus(of_key[rest % of_key.size()]);
      rest /= of_key.size();
    }
    entries_.push_back({combination.high, combination.low, record});
  }
  std::sort(entries_.begin() + first, entries_.end());
  entries_.erase(std::unique(entries_.begin() + first, entries_.end()), entries_.end());
}

std::string RefinedTableBuilder::finish() {
  std::sort(entries_.begin(), entries_.end());
  uint32_t bits = 1;
  while ((size_t{4} << bits) < entries_.size()) ++bits;
  std::vector<Bucket> buckets((size_t{1} << bits) + 1);
  for (const Entry& entry : entries_) ++buckets[(entry.high >> (64 - bits)) + 1].start;
  for (size_t i = 0; i + 1 < buckets.size(); ++i) {
    buckets[i].checksum = checksum_of(bytes_of(entries_.data() + buckets[i].start, buckets[i + 1].start), i);
    buckets[i + 1].start += buckets[i].start;
  }
  const std::string_view crowded = bytes_of(crowded_.data(), crowded_.size());
  const Header header{kMagic, bits, static_cast<uint32_t>(entries_.size()), static_cast<uint32_t>(crowded_.size()),
                      checksum_of(crowded, 0)};
  std::string bytes(bytes_of(&header, 1));
  bytes.reserve(bytes.size() + crowded.size() + buckets.size() * sizeof(Bucket) + entries_.size() * sizeof(Entry));
  bytes.append(crowded).append(bytes_of(buckets.data(), buckets.size()));
  bytes.append(bytes_of(entries_.data(), entries_.size()));
  return bytes;
}

}  // namespace mopsus::path
