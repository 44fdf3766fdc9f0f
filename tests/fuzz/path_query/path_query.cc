// Any bytes as a query. The parser and the rewrites must refuse it or give a program; and the program must run, on a
// small document, with no other outcome than an answer or one of our errors.
// Run it with -dict=tests/fuzz/path_query/tokens.dict.

#include <cstdint>

#include "index/path/query.h"
#include "index/segment/builder.h"
#include "protocol/base/error.h"

namespace mopsus {
namespace {

Snapshot small_snapshot() {
  SegmentBuilder builder;
  builder.begin_document({.uri = "file:///a.xml", .format = "xml"});
  builder.open({"a"}, {});
  for (const std::string_view text : {"one two. Three", "2", ""}) {
    const Attribute attribute{{"x"}, text};
    builder.open({"b"}, {&attribute, 1});
    builder.text(text);
    builder.open({"a"}, {});
    builder.text("one");
    builder.close();
    builder.comment("c");
    builder.close();
  }
  builder.end_document();
  const std::shared_ptr<const Segment> segment = Segment::open(builder.finish(), "fuzz");
  Snapshot snapshot;
  snapshot.views.push_back({segment, std::make_shared<const Mask>(*segment)});
  return snapshot;
}

class OneMember final : public PathMembers {
 public:
  OneMember(const Snapshot& snapshot, const Deadline& deadline) : snapshot_(snapshot), deadline_(deadline) {}

  size_t size() const override { return 1; }
  const std::string& name(size_t /*member*/) const override { return name_; }
  void ask(std::vector<Exchange>& exchanges) override {
    for (Exchange& exchange : exchanges) {
      exchange.page = responder_.answer(snapshot_, exchange.call, deadline_);
      exchange.answered = true;
    }
  }

 private:
  const Snapshot& snapshot_;
  const Deadline& deadline_;
  std::string name_ = "member";
  path::Responder responder_;
};

void try_query(std::string_view text) {
  static const Snapshot snapshot = small_snapshot();
  path::Request request{.query = {.text = std::string(text), .xpath1 = text.starts_with(' '), .explain = true},
                        .limit = 100,
                        .memory_bytes = 16 << 20};
  const path::ResultSink ignore = [](const path::ResultItem& /*item*/) {};
  const Deadline deadline = Deadline::after_ms(100);
  try {
    path::run(snapshot, "here", request, deadline, ignore);
    OneMember members(snapshot, deadline);
    path::run(members, request, deadline, ignore);
  } catch (const Error&) {
    // A refusal is a right answer.
  }
}

}  // namespace
}  // namespace mopsus

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  mopsus::try_query({reinterpret_cast<const char*>(data), size});
  return 0;
}
