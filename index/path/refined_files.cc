#include "index/path/refined_files.h"

#include <xxhash.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>

#include "index/path/plan/refinement.h"
#include "protocol/base/error.h"

namespace mopsus::path {
namespace {

uint64_t hash_of(std::string_view bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

/// A segment's number may come again after a repair, so its checksums, which stand at its end, go into the name too.
/// Its folder does not, since an index may be moved.
std::string file_name(const Segment& segment, std::string_view key) {
  constexpr size_t kTailBytes = 4096;
  const std::string_view name = segment.name();
  const std::string_view bytes = segment.bytes();
  const uint64_t of_segment = hash_of(bytes.substr(bytes.size() - std::min(bytes.size(), kTailBytes)),
                                      hash_of(name.substr(name.rfind('/') + 1), bytes.size()));
  char text[40];
  std::snprintf(text, sizeof text, "%016" PRIx64 "-%016" PRIx64, of_segment, hash_of(key, 0));
  return text;
}

}  // namespace

std::optional<store::Mapping> RefinedFiles::find(const Segment& segment, std::string_view key) const {
  const std::string path = folder_ + '/' + file_name(segment, key);
  try {
    if (files_.size(path)) return files_.map(path);
  } catch (const IoError&) {
    // A writer has just removed it, or it cannot be read. Queries give the same answers without it.
  }
  return std::nullopt;
}

void RefinedFiles::keep(const Snapshot& lasting, const std::atomic<bool>& stop) const {
  const Aliases aliases = lasting.tuning->aliases;
  const Few<const Refinement*> refinements = Refinement::of(*lasting.tuning);
  std::vector<std::string> unwanted = files_.list(folder_);
  for (const SegmentView& view : lasting.views) {
    for (const Refinement* refinement : refinements)
      std::erase(unwanted, file_name(*view.segment, refinement->key(aliases)));
  }
  for (const std::string& name : unwanted) files_.remove(folder_ + '/' + name);

  for (const SegmentView& view : lasting.views) {
    for (const Refinement* refinement : refinements) {
      if (stop) return;
      const std::string key = refinement->key(aliases);
      const std::optional<store::Mapping> file = find(*view.segment, key);
      if (file && RefinedTable::open(file->bytes, nullptr)) continue;
      files_.make_folder(folder_);
      store::replace_file(files_, folder_ + '/' + file_name(*view.segment, key),
                          refinement->build(*view.segment, aliases, {}), true);
    }
  }
}

}  // namespace mopsus::path
