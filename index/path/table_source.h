#pragma once

namespace mopsus::path {

class RefinedFiles;

/// Where a query gets the tables of refined paths that its process has not used yet.
struct TableSource {
  const RefinedFiles* files = nullptr;
  /// Whether to build one that has no file. That pays only if the process will answer more queries.
  bool builds = true;
};

}  // namespace mopsus::path
