#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/stored/segment_access.h"

namespace mopsus::path {

/// A refined path: records, and up to three keys of theirs, such as `/dblp/*[author = $a][year = $b]`. For each
/// segment it has a table from every combination of the keys' values to the records that have it.
class Refinement {
 public:
  struct Step {
    Axis axis;
    NodeTest test;
    bool operator==(const Step& other) const;
  };
  using Steps = std::vector<Step>;
  struct Table;

  static constexpr size_t kMaxKeys = 3;

  /// Throws QueryError for what is not a query, and UsageError for a query of another shape.
  explicit Refinement(std::string_view definition);
  /// A shared one; null if this build cannot read the definition.
  static std::shared_ptr<const Refinement> find(const std::string& definition);

  /// The same for all ways to write it.
  const std::string& definition() const { return definition_; }
  const Steps& record() const { return record_; }
  const std::vector<Steps>& keys() const { return keys_; }

  /// Made on first use, and kept with the segment.
  std::shared_ptr<const Table> table(const Segment& segment, Aliases aliases, const Deadline& deadline) const;

 private:
  std::string definition_;
  Steps record_;
  std::vector<Steps> keys_;
};

}  // namespace mopsus::path
