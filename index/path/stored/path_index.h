#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "index/path/value/tree.h"
#include "index/segment/segment.h"

namespace mopsus::path {

/// Some of one segment's paths.
class PathSet : public Recycled {
 public:
  explicit PathSet(uint32_t path_count) : bits_((path_count + 63) / 64) {}

  bool contains(PathId path) const { return (bits_[path >> 6] >> (path & 63) & 1) != 0; }
  void add(PathId path) {
    if (contains(path)) return;
    bits_[path >> 6] |= uint64_t{1} << (path & 63);
    if (paths_.empty()) paths_.reserve(8);
    paths_.push_back(path);
  }

  bool empty() const { return paths_.empty(); }
  size_t size() const { return paths_.size(); }
  auto begin() const { return paths_.begin(); }
  auto end() const { return paths_.end(); }

 private:
  Few<uint64_t> bits_;
  Few<PathId> paths_;
};

/// A segment's path summary, unpacked and linked downward. Made once for a segment and shared by all queries.
class PathIndex {
 public:
  static std::shared_ptr<const PathIndex> of(const Segment& segment);
  explicit PathIndex(const Segment& segment);

  uint32_t size() const { return static_cast<uint32_t>(paths_.size()); }
  const Path& operator[](PathId path) const { return paths_[path]; }

  /// The paths of a path's child elements and attributes. Those of kNoPath are the roots.
  std::span<const PathId> below(PathId path) const;
  bool has_attributes(PathId path) const { return has_attributes_[path]; }
  /// On the path or any below it.
  bool has_attributes_within(PathId path) const { return has_attributes_within_[path]; }

  /// The paths of the attributes that pass a test of attributes, or else of the elements that pass it.
  PathSet passing(const NodeTest& test, Aliases aliases) const;

  /// Whether an element on these paths can lie within another.
  bool can_nest(const PathSet& paths) const;

  /// How many nodes lie on these paths, hidden ones included.
  uint64_t count(const PathSet& paths) const;

 private:
  std::vector<Path> paths_;
  std::vector<uint32_t> below_starts_;
  std::vector<PathId> below_;
  std::vector<bool> has_attributes_, has_attributes_within_;
  std::unordered_map<std::string_view, std::vector<PathId>> by_local_name_;
};

}  // namespace mopsus::path
