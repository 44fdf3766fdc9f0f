#pragma once

#include <memory>
#include <string>
#include <vector>

#include "index/segment/segment.h"

namespace mopsus::testing {

struct NamedFile {
  std::string uri;
  std::string content;  ///< XML, or any other format that Mopsus reads.
};

/// A segment of these files, in order, with document ids from `first_id`. Throws BadInput if one has a problem.
std::shared_ptr<const Segment> segment_of_files(const std::vector<NamedFile>& files, uint64_t first_id = 1);

/// The same, with the URIs file:///1.xml, file:///2.xml...
std::shared_ptr<const Segment> segment_of_xml(const std::vector<std::string>& documents, uint64_t first_id = 1);

/// The same for files on disk, under their file URIs. Problems are ignored.
std::shared_ptr<const Segment> segment_of_paths(const std::vector<std::string>& paths, uint64_t first_id = 1);

}  // namespace mopsus::testing
