#pragma once

#include <memory>
#include <string>
#include <vector>

#include "index/path/query.h"
#include "tests/index/extract/support/documents.h"

namespace mopsus::testing {

/// One segment for each list of files, all visible.
Snapshot snapshot_of(const std::vector<std::vector<NamedFile>>& segments, Tuning tuning = {});

/// Members in this process, named "m0", "m1"..., with pages so small that every query needs several.
class LocalMembers final : public PathMembers {
 public:
  explicit LocalMembers(const std::vector<Snapshot>& snapshots, size_t page_bytes = 300);

  size_t size() const override { return snapshots_.size(); }
  const std::string& name(size_t member) const override { return names_[member]; }
  void ask(std::vector<Exchange>& exchanges) override;

  size_t bytes_sent = 0;
  size_t documents_sent = 0;

 private:
  const std::vector<Snapshot>& snapshots_;
  std::vector<std::string> names_;
  std::vector<std::unique_ptr<path::Responder>> responders_;
};

struct Answer {
  /// Values, or XML for constructed nodes.
  std::vector<std::string> values;
  /// Each item in full, but for its member.
  std::vector<std::string> items;
  /// The code of an error; the other fields are then empty.
  std::string error;
  std::string message;
  path::Outcome outcome;

  /// The values with "|" between them, or the error's code.
  std::string text() const;
  std::string plan() const;
};

Answer ask(const Snapshot& snapshot, const path::Request& request, int64_t timeout_ms = 120'000);
Answer ask(PathMembers& members, const path::Request& request);

inline path::Request request(std::string text, PathStrategy strategy = PathStrategy::kAutomatic) {
  return {.query = {.text = std::move(text), .strategy = strategy}};
}

}  // namespace mopsus::testing
