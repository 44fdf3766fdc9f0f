#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "index/path/plan/refined_table.h"
#include "index/path/stored/segment_access.h"
#include "index/path/table_source.h"

namespace mopsus::path {

/// A refined path: records, and up to three keys of theirs, such as `/dblp/*[author = $a][year = $b]`. For each
/// segment it has a table from every combination of the keys' values to the records that have it.
class Refinement {
 public:
  struct Step {
    Axis axis;
    NodeTest test;

    bool is(Axis other_axis, const NodeTest& other) const;
    bool operator==(const Step& other) const { return is(other.axis, other.test); }
  };
  using Steps = std::vector<Step>;

  struct Table {
    PathSet records;
    std::optional<RefinedTable> entries;  ///< Unless the source has none.
  };

  static constexpr size_t kMaxKeys = 3;

  /// Throws QueryError for what is not a query, and UsageError for a query of another shape.
  explicit Refinement(std::string_view definition);
  /// Those of a tuning that this build can read, with the most keys first. They live as long as the process.
  static Few<const Refinement*> of(const Tuning& tuning);

  /// The same for all ways to write it.
  const std::string& definition() const { return definition_; }
  const Steps& record() const { return record_; }
  const std::vector<Steps>& keys() const { return keys_; }

  /// Tells apart all tables of one segment that can differ.
  std::string key(Aliases aliases) const;
  /// The bytes of a segment's RefinedTable.
  std::string build(const Segment& segment, Aliases aliases, const Deadline& deadline) const;
  /// Opened or built on first use, and kept with the segment.
  std::shared_ptr<const Table> table(const Segment& segment, Aliases aliases, const TableSource& source,
                                     const Deadline& deadline) const;

 private:
  std::string definition_;
  std::string plain_key_;  ///< Without aliases.
  Steps record_;
  std::vector<Steps> keys_;
};

}  // namespace mopsus::path
