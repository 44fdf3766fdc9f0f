#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "index/keyword/search.h"
#include "protocol/types/reader.h"

namespace mopsus::reader {

/// One visible document, with a query's hits in it. Not thread-safe; must not outlive the snapshot it was found in.
class MarkedDocument {
 public:
  /// Throws as keyword::validate() does. In file mode the hits are the smallest elements, which say more than a root.
  MarkedDocument(const Snapshot& snapshot, const DocumentLocation& location, KeywordQuery query, Deadline deadline);
  MarkedDocument(const MarkedDocument&) = delete;
  MarkedDocument& operator=(const MarkedDocument&) = delete;

  const Segment& segment() const { return *alone_.views.front().segment; }
  DocumentIndex index() const { return index_; }
  NodeRange nodes() const { return nodes_; }
  const Deadline& deadline() const { return deadline_; }
  DocumentFacts facts() const;

  /// In document order.
  const std::vector<NodeId>& hits() const { return hits_; }
  uint32_t hits_before(NodeId node) const;
  bool is_hit(NodeId node) const;

  /// The query's words in `text`, as ranges of code points.
  std::vector<Highlight> highlights(std::string_view text);

 private:
  Snapshot alone_;
  DocumentIndex index_;
  NodeRange nodes_;
  Deadline deadline_;
  std::optional<keyword::Search> search_;
  std::vector<NodeId> hits_;
};

}  // namespace mopsus::reader
