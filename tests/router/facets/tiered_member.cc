#include "tests/router/facets/tiered_member.h"

#include <unistd.h>

#include <algorithm>

#include "tests/merge/rig.h"

namespace mopsus::testing {
namespace {

constexpr const char* kShared = "shared";
constexpr const char* kPrivate = "private";

}  // namespace

TieredMember::TieredMember(std::string name)
    : name_(std::move(name)),
      rig_(std::make_unique<Rig>(disk_, clock_, store::OpenMode::kNode, merge::PolicySettings{.merge_factor = 3})) {
  for (const std::string source : {kShared, kPrivate}) {
    folder_.write(source + "/.keep", "");
    rig_->set_source(folder_.path(source), source == kShared);
  }
  store::Change change;
  change.edit_state = [](store::StoreState& state) { state.tuning.aliases = {{"wt", "weight"}}; };
  rig_->store.commit(std::move(change));
}

TieredMember::~TieredMember() = default;

std::string TieredMember::write(std::mt19937& random) {
  const char* const folders[] = {"/", "/a/", "/a/x/", "/b/"};
  std::string name = below(random, 4) == 0 ? kPrivate : kShared;
  name += folders[below(random, std::size(folders))] + std::to_string(++next_number_) + ".xml";
  if (!files_.empty() && below(random, 3) == 0) name = std::next(files_.begin(), below(random, files_.size()))->first;

  Placed& placed = files_[name] = std::move(random_documents(random, 1).front());
  placed.document.uri = file_uri(folder_.path(name));
  placed.format = "xml";
  placed.machine = name_;
  folder_.write(name, placed.document.root.xml());
  return folder_.path(name);
}

std::string TieredMember::remove(std::mt19937& random) {
  const auto file = std::next(files_.begin(), below(random, files_.size()));
  std::string path = folder_.path(file->first);
  unlink(path.c_str());
  files_.erase(file);
  return path;
}

void TieredMember::load(std::mt19937& random, size_t files) {
  while (files-- > 0) write(random);
  for (const char* source : {kShared, kPrivate}) rig_->load(folder_.path(source));
}

void TieredMember::change(std::mt19937& random) {
  const uint32_t choice = below(random, 100);
  if (choice < 55 || files_.empty()) return rig_->save(write(random));
  if (choice < 67) return rig_->save(remove(random));
  if (choice < 85) return rig_->store.flush([&](const store::HotFile& /*file*/) { return below(random, 3) != 0; });
  if (choice < 91) return load(random, 3);
  if (choice < 97) return rig_->merger.merge_due(false);
  rig_->merger.optimize(1 + below(random, 2), {});
}

Snapshot TieredMember::snapshot() const { return *rig_->store.member_snapshot(); }

void TieredMember::add_shared_documents(std::vector<Placed>& documents) const {
  for (const auto& [name, placed] : files_) {
    if (name.starts_with(kShared)) documents.push_back(placed);
  }
}

bool TieredMember::has_live(store::Tier tier) const { return rig_->count(tier) > 0; }

bool TieredMember::has_dead(store::Tier tier) const {
  const std::vector<store::Part> parts = rig_->store.all_parts();
  return std::any_of(parts.begin(), parts.end(), [&](const store::Part& part) {
    return part.record.tier == tier && !part.owner_mask->shows_all();
  });
}

}  // namespace mopsus::testing
