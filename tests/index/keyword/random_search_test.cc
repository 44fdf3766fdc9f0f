#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "index/keyword/search.h"
#include "tests/trees/keyword_reference.h"

namespace mopsus::keyword {
namespace {

using testing::below;
using testing::NamedTree;

/// Score, URI and place in the document: what must not depend on placement or pruning.
using Ranking = std::vector<std::tuple<double, std::string, uint32_t>>;

Ranking ranking(const std::vector<RankedHit>& hits) {
  Ranking result;
  for (const RankedHit& hit : hits) result.emplace_back(-hit.score, hit.uri, hit.element);
  return result;
}

/// Random documents, and snapshots that hold them in different ways.
class World {
 public:
  World(uint32_t seed, uint32_t documents, uint32_t root_children, size_t vocabulary) : random(seed) {
    for (size_t i = 0; i < vocabulary; ++i)
      shape.words.push_back({static_cast<char>('a' + i % 5), static_cast<char>('a' + i / 5), 'x'});
    shape.mixed = seed % 3 != 0;
    shape.names_nest = seed % 2 == 0;
    shape.depth = 2 + seed % 3;
    for (uint32_t i = 0; i < documents; ++i) {
      shape.root_children = below(random, root_children + 1);
      live.push_back({"file:///" + std::to_string(i), testing::random_tree(random, shape)});
      if (i % 4 == 1) live.back().root = live[i - 1].root;  // Equal scores must be ordered by URI.
    }
  }

  /// All documents in one segment.
  Snapshot whole() const {
    Snapshot snapshot;
    const auto segment = Segment::open(testing::segment_bytes(live), "whole");
    snapshot.views.push_back({segment, std::make_shared<Mask>(*segment)});
    return snapshot;
  }

  /// The documents shuffled over two nodes of two segments each, among dead versions.
  std::vector<Snapshot> scattered() {
    std::vector<std::vector<NamedTree>> shares(4);
    for (const NamedTree& document : live) {
      auto& share = shares[below(random, 4)];
      share.insert(share.begin() + below(random, share.size() + 1), document);
      if (below(random, 3) == 0) shares[below(random, 4)].push_back({"dead", testing::random_tree(random, shape)});
    }
    std::vector<Snapshot> nodes(2);
    for (size_t i = 0; i < shares.size(); ++i) {
      const auto segment = Segment::open(testing::segment_bytes(shares[i]), "share");
      const auto alive = [](DocumentIndex, const Document& document) { return document.uri != "dead"; };
      nodes[i / 2].views.push_back({segment, std::make_shared<Mask>(*segment, alive)});
    }
    return nodes;
  }

  KeywordQuery ask(const testing::QueryTree& tree) {
    const char* const names[] = {"", "", "", "rec", "p", "rec|other"};
    return {.text = tree.text(),
            .mode = static_cast<SearchMode>(below(random, 4)),
            .return_name = names[below(random, std::size(names))],
            .stem = ""};
  }

  std::mt19937 random;
  testing::TreeShape shape;
  std::vector<NamedTree> live;
};

std::string describe(const KeywordQuery& query) {
  return query.text + " mode " + std::to_string(static_cast<int>(query.mode)) + " return " + query.return_name;
}

class Seeded : public ::testing::TestWithParam<uint32_t> {};

TEST_P(Seeded, EveryModeEqualsTheReference) {
  World world(GetParam(), 6, 5, 12);
  const Snapshot snapshot = world.whole();
  size_t hits_seen = 0;
  for (int round = 0; round < 250; ++round) {
    const testing::QueryTree tree = testing::random_query(world.random, world.shape.words);
    const KeywordQuery query = world.ask(tree);
    SCOPED_TRACE(describe(query));
    Search search(snapshot, query);
    const Statistics statistics = search.statistics();
    const TopHits top = search.top(statistics, {.size = 100'000});
    std::map<std::string, std::set<std::string>> found;
    for (const RankedHit& hit : top.hits) {
      ASSERT_TRUE(found[hit.uri].insert(search.details(statistics, {&hit.handle, 1}, {})[0].dewey).second);
    }
    for (const NamedTree& document : world.live) {
      const std::set<std::string> expected =
          testing::reference_hits(document.root, tree, query.mode, query.return_name);
      const std::set<std::string>& actual = found[document.uri];
      if (query.mode == SearchMode::kFile && !expected.empty()) {
        ASSERT_EQ(actual.size(), 1U);
        ASSERT_TRUE(expected.contains(*actual.begin()));
      } else {
        ASSERT_EQ(actual, expected) << document.root.xml();
      }
    }
    ASSERT_EQ(search.top(statistics, {.size = 0, .count = true}).total, top.hits.size());
    hits_seen += top.hits.size();
  }
  EXPECT_GT(hits_seen, 250U);
}

TEST_P(Seeded, PrunedEqualsExhaustiveWhereverDocumentsLive) {
  World world(GetParam(), 16, 160, 60);
  const Snapshot whole = world.whole();
  const std::vector<Snapshot> nodes = world.scattered();
  ASSERT_GT(whole.views[0].segment->find("aax").value().count, 4 * format::kBlockSize);
  for (int round = 0; round < 150; ++round) {
    KeywordQuery query = world.ask(testing::random_query(world.random, world.shape.words));
    if (round % 25 == 0 && !query.return_name.empty()) query.text = round % 2 == 0 ? "" : "-aax";
    SCOPED_TRACE(describe(query));
    const uint32_t size = std::array{1U, 3U, 10U, 70U}[below(world.random, 4)];
    Search plain(whole, query);
    const Statistics statistics = plain.statistics();
    TopHits expected = plain.top(statistics, {.size = 1'000'000, .exhaustive = true});
    expected.hits.resize(std::min<size_t>(expected.hits.size(), size));
    const TopHits pruned = Search(whole, query).top(statistics, {.size = size, .count = true});
    ASSERT_EQ(ranking(pruned.hits), ranking(expected.hits));
    ASSERT_EQ(pruned.total, expected.total);

    Statistics summed = Search(nodes[0], query).statistics();
    const Statistics second = Search(nodes[1], query).statistics();
    std::transform(second.counts.begin(), second.counts.end(), summed.counts.begin(), summed.counts.begin(),
                   std::plus<>());
    ASSERT_EQ(summed.counts, statistics.counts);
    Ranking merged;
    uint64_t total = 0;
    for (const Snapshot& node : nodes) {
      const TopHits share = Search(node, query).top(summed, {.size = size, .count = true});
      for (const auto& hit : ranking(share.hits)) merged.push_back(hit);
      total += share.total;
    }
    std::sort(merged.begin(), merged.end());
    merged.resize(std::min<size_t>(merged.size(), size));
    ASSERT_EQ(merged, ranking(expected.hits));
    ASSERT_EQ(total, expected.total);
  }
}

INSTANTIATE_TEST_SUITE_P(Keyword, Seeded, ::testing::Range(1U, 7U));

}  // namespace
}  // namespace mopsus::keyword
