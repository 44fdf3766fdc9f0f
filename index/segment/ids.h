#pragma once

#include <cstdint>

namespace mopsus {

/// An element of one segment, numbered in document order across all its documents. Attributes and texts have no ids.
/// The ids within a segment are plain integers, since cursors compute with them.
using NodeId = uint32_t;

/// A distinct path of element names from a root, or such a path and then an attribute's name.
using PathId = uint32_t;

/// A document's place in one segment.
using DocumentIndex = uint32_t;

/// Names one version of one source file for good. The members of a container share their file's id.
enum class DocumentId : uint64_t {};

/// Where every cursor ends, and the parent of a root.
inline constexpr NodeId kEnd = UINT32_MAX;
inline constexpr PathId kNoPath = UINT32_MAX;

/// The elements [begin, end).
struct NodeRange {
  NodeId begin = 0;
  NodeId end = 0;

  bool contains(NodeId node) const { return node >= begin && node < end; }
  bool operator==(const NodeRange&) const = default;
};

}  // namespace mopsus
