#pragma once

#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "index/store/part.h"
#include "tests/index/store/support/memory_disk.h"
#include "tests/router/facets/reference.h"
#include "tests/support/temp_folder.h"

namespace mopsus::testing {

struct Rig;

/// A member with a real store over real files, some shared and some private, and a model of what it shares.
class TieredMember {
 public:
  explicit TieredMember(std::string name);
  ~TieredMember();

  /// Writes files and loads them into the cold tier.
  void load(std::mt19937& random, size_t files);

  /// One save, delete, load, flush or merge.
  void change(std::mt19937& random);

  /// What other members see.
  Snapshot snapshot() const;
  void add_shared_documents(std::vector<Placed>& documents) const;

  /// Whether the tier has documents that are live, and whether it has some that are dead.
  bool has_live(store::Tier tier) const;
  bool has_dead(store::Tier tier) const;

 private:
  /// Each gives the file's path. It may be a new file or a known one.
  std::string write(std::mt19937& random);
  std::string remove(std::mt19937& random);

  std::string name_;
  TempFolder folder_;
  MemoryDisk disk_;
  FakeClock clock_;
  std::unique_ptr<Rig> rig_;
  std::map<std::string, Placed> files_;  ///< By their paths in the folder.
  uint32_t next_number_ = 0;
};

}  // namespace mopsus::testing
