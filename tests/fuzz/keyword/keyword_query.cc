// Any bytes as a keyword query: it is refused by name, or pruned and exhaustive search agree on it.

#include <cstdlib>

#include "index/keyword/search.h"
#include "protocol/base/error.h"
#include "tests/trees/tree.h"

namespace mopsus {
namespace {

Snapshot make_snapshot() {
  std::mt19937 random(1);
  const testing::TreeShape shape{.words = {"a", "b", "ab", "runs", "running", "1", "25", "é", "東", "京"},
                                 .root_children = 8};
  const auto segment = Segment::open(testing::segment_bytes({{"file:///a.b", testing::random_tree(random, shape)},
                                                             {"file:///c", testing::random_tree(random, shape)}}),
                                     "fuzz");
  Snapshot snapshot;
  snapshot.views.push_back({segment, std::make_shared<Mask>(*segment)});
  return snapshot;
}

void run(uint8_t flags, std::string text) {
  static const Snapshot snapshot = make_snapshot();
  const char* const names[] = {"", "rec", "p|title", "/*"};
  const KeywordQuery query{.text = std::move(text),
                           .mode = static_cast<SearchMode>(flags & 3),
                           .return_name = names[(flags >> 2) & 3],
                           .stem = (flags & 16) != 0 ? "en" : "",
                           .any = (flags & 32) != 0};
  keyword::Search search(snapshot, query);
  const Statistics statistics = search.statistics();
  const TopHits pruned = search.top(statistics, {.size = 3});
  const TopHits plain = search.top(statistics, {.size = 3, .count = true, .exhaustive = true});
  if (pruned.hits.size() != plain.hits.size() || plain.total < plain.hits.size()) std::abort();
  for (size_t i = 0; i < pruned.hits.size(); ++i) {
    if (pruned.hits[i].handle != plain.hits[i].handle || pruned.hits[i].score != plain.hits[i].score) std::abort();
    search.details(statistics, {&pruned.hits[i].handle, 1}, {.explain = true});
  }
}

}  // namespace
}  // namespace mopsus

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    if (size > 0) mopsus::run(data[0], std::string(data + 1, data + size));
  } catch (const mopsus::UsageError&) {
  } catch (const mopsus::LimitExceeded&) {
  }
  return 0;
}
