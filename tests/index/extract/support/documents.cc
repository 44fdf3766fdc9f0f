#include "tests/index/extract/support/documents.h"

#include "index/extract/extract.h"
#include "index/segment/builder.h"
#include "protocol/base/error.h"
#include "protocol/base/uri.h"
#include "tests/support/locations.h"

namespace mopsus::testing {
namespace {

class SegmentSink final : public extract::DocumentSink {
 public:
  explicit SegmentSink(uint64_t first_id) : next_id_(first_id) {}

  TreeSink& begin_document(const extract::DocumentStart& start) override {
    builder_.begin_document({.id = DocumentId{next_id_}, .uri = start.uri, .format = start.format, .size = start.size});
    return builder_;
  }

  void end_document() override {
    builder_.end_document();
    ++next_id_;
  }

  void discard_document() override { builder_.discard_document(); }

  std::shared_ptr<const Segment> finish() { return Segment::open(builder_.finish(), "test segment"); }

 private:
  SegmentBuilder builder_;
  uint64_t next_id_;
};

extract::Options options_of_this_build() {
  extract::Options options;
  options.worker_path = build_dir() + "/mopsus-worker";
  return options;
}

}  // namespace

std::shared_ptr<const Segment> segment_of_files(const std::vector<NamedFile>& files, uint64_t first_id) {
  SegmentSink sink(first_id);
  for (const NamedFile& file : files) {
    const std::vector<extract::Problem> problems =
        extract::extract_bytes(file.content, file.uri, sink, options_of_this_build());
    if (!problems.empty()) throw BadInput(problems[0].uri + ": " + problems[0].reason);
  }
  return sink.finish();
}

std::shared_ptr<const Segment> segment_of_xml(const std::vector<std::string>& documents, uint64_t first_id) {
  std::vector<NamedFile> files;
  for (const std::string& xml : documents)
    files.push_back({"file:///" + std::to_string(files.size() + 1) + ".xml", xml});
  return segment_of_files(files, first_id);
}

std::shared_ptr<const Segment> segment_of_paths(const std::vector<std::string>& paths, uint64_t first_id) {
  SegmentSink sink(first_id);
  for (const std::string& path : paths) extract::extract_file(path, file_uri(path), sink, options_of_this_build());
  return sink.finish();
}

}  // namespace mopsus::testing
