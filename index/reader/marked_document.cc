#include "index/reader/marked_document.h"

#include <algorithm>

#include "index/text/utf8.h"

namespace mopsus::reader {

MarkedDocument::MarkedDocument(const Snapshot& snapshot, const DocumentLocation& location, KeywordQuery query,
                               Deadline deadline)
    : alone_{.views = {*location.view}, .tuning = snapshot.tuning},
      index_(location.document),
      nodes_(segment().document(index_).nodes),
      deadline_(deadline) {
  if (query.text.find_first_not_of(" \t\r\n*") == std::string::npos) return;
  if (query.mode == SearchMode::kFile) query.mode = SearchMode::kSlca;
  alone_.views.front().mask =
      std::make_shared<const Mask>(segment(), [this](DocumentIndex index, const Document&) { return index == index_; });
  search_.emplace(alone_, query, deadline_);
  search_->each_hit(0, [this](std::span<const NodeId> hits) { hits_.insert(hits_.end(), hits.begin(), hits.end()); });
}

DocumentFacts MarkedDocument::facts() const {
  const Document document = segment().document(index_);
  return {.found = true,
          .format = std::string(document.format),
          .modified = document.modified,
          .size = document.size,
          .elements = nodes_.end - nodes_.begin,
          .words = segment().nodes().length(nodes_.begin),
          .hits = static_cast<uint32_t>(hits_.size())};
}

uint32_t MarkedDocument::hits_before(NodeId node) const {
  return static_cast<uint32_t>(std::lower_bound(hits_.begin(), hits_.end(), node) - hits_.begin());
}

bool MarkedDocument::is_hit(NodeId node) const { return std::binary_search(hits_.begin(), hits_.end(), node); }

std::vector<Highlight> MarkedDocument::highlights(std::string_view text) {
  if (!search_) return {};
  std::vector<Highlight> ranges = search_->find_words(text);
  size_t bytes = 0;
  uint32_t code_points = 0;
  for (Highlight& range : ranges) {
    for (uint32_t* end : {&range.begin, &range.end}) {
      code_points += static_cast<uint32_t>(count_code_points(text.substr(bytes, *end - bytes)));
      bytes = *end;
      *end = code_points;
    }
  }
  return ranges;
}

}  // namespace mopsus::reader
