#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <libxml/parser.h>
#include <libxml/xpath.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "tests/index/path/support/answers.h"
#include "tests/index/path/support/random_queries.h"

namespace mopsus::testing {
namespace {

using ::testing::HasSubstr;

/// MOPSUS_SEEDS asks for a longer run. That may meet a fault of libxml2, whose following axis from an attribute leaves
/// out its element's descendants.
uint32_t seeds(uint32_t usual) {
  const char* given = std::getenv("MOPSUS_SEEDS");
  return given != nullptr ? static_cast<uint32_t>(std::atoi(given)) : usual;
}

using Make = std::string (RandomQueries::*)();

/// The same live documents, laid out in several ways.
struct Layouts {
  Snapshot whole;
  /// Several segments, out of order, with dead documents among the live ones.
  Snapshot scattered;
  Snapshot refined;
  std::vector<Snapshot> members;

  Layouts(RandomQueries& random, size_t documents, const std::vector<Alias>& aliases, Make make_document) {
    std::vector<NamedFile> files;
    std::vector<std::vector<NamedFile>> shares(3);
    for (size_t i = 1; i <= documents; ++i) {
      files.push_back({"file:///" + std::to_string(i) + ".xml", (random.*make_document)()});
      std::vector<NamedFile>& share = shares[random.below(3)];
      share.insert(share.begin() + random.below(share.size() + 1), files.back());
    }
    whole = snapshot_of({files}, {aliases, {}});
    for (std::vector<NamedFile>& share : shares) {
      share.insert(share.begin() + random.below(share.size() + 1), {"file:///dead.xml", (random.*make_document)()});
      Snapshot& member = members.emplace_back(snapshot_of({share}, {aliases, {}}));
      member.views[0].mask = std::make_shared<const Mask>(
          *member.views[0].segment,
          [](DocumentIndex /*index*/, const Document& document) { return document.uri != "file:///dead.xml"; });
      scattered.views.push_back(member.views[0]);
    }
    scattered.tuning = whole.tuning;
    refined = scattered;
    refined.tuning = std::make_shared<const Tuning>(
        Tuning{aliases,
               {"//*[a = $a][a = $b]", "//a[a = $a][b = $b]", "//*[@x = $a][b = $b]", "//b[@y = $a]", "/*/*[c = $a]"}});
  }
};

void expect_agreement(uint32_t seed, size_t documents, size_t queries, Make make, size_t& answered,
                      Make make_document = &RandomQueries::document) {
  RandomQueries random(seed);
  const Layouts layouts(random, documents,
                        seed % 3 == 2 ? std::vector<Alias>{{"d", "a"}, {"y", "x"}} : std::vector<Alias>{},
                        make_document);
  for (size_t i = 0; i < queries; ++i) {
    path::Request asked = request((random.*make)(), PathStrategy::kSequential);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + asked.query.text);
    if (random.below(5) == 0) {
      asked.offset = random.below(3);
      asked.limit = random.below(5);
      asked.count = random.below(2) == 0;
    }
    const Answer expected = ask(layouts.whole, asked);
    ASSERT_EQ(expected.message, "");
    answered += expected.values.empty() ? 0 : 1;
    const auto expect_same = [&](const Answer& answer, const char* how) {
      ASSERT_EQ(answer.message, "") << how;
      const auto [ours, theirs] =
          std::mismatch(answer.items.begin(), answer.items.end(), expected.items.begin(), expected.items.end());
      ASSERT_EQ(ours == answer.items.end() ? "the end" : *ours, theirs == expected.items.end() ? "the end" : *theirs)
          << how;
      ASSERT_EQ(answer.outcome.total, expected.outcome.total) << how;
    };
    asked.query.strategy = PathStrategy::kHybrid;
    expect_same(ask(layouts.scattered, asked), "hybrid");
    asked.query.strategy = PathStrategy::kIndex;
    expect_same(ask(layouts.whole, asked), "index");
    expect_same(ask(layouts.refined, asked), "refined");
    asked.query.strategy = PathStrategy::kAutomatic;
    expect_same(ask(layouts.scattered, asked), "automatic");
    LocalMembers members(layouts.members);
    expect_same(ask(members, asked), "three members");
    if (::testing::Test::HasFailure()) return;
  }
}

TEST(PathAgreement, TwigsAcrossStrategiesRefinementsAndPlacement) {
  size_t answered = 0;
  for (uint32_t seed = 0; seed < seeds(12) && !HasFailure(); ++seed) {
    expect_agreement(seed, seed % 6 == 5 ? 80 : 6, seed % 6 == 5 ? 40 : 250, &RandomQueries::twig, answered);
  }
  EXPECT_GT(answered, 700);
}

TEST(PathAgreement, FlworAcrossStrategiesRefinementsAndPlacement) {
  size_t answered = 0;
  for (uint32_t seed = 0; seed < seeds(6) && !HasFailure(); ++seed) {
    expect_agreement(seed, 6, 200, &RandomQueries::xquery, answered);
  }
  EXPECT_GT(answered, 500);
}

TEST(PathAgreement, SummariesOrdinalsAndStartsOfWordsWithAScan) {
  size_t answered = 0;
  for (uint32_t seed = 0; seed < seeds(9) && !HasFailure(); ++seed) {
    expect_agreement(seed, seed % 2 == 0 ? 3 : 9, 120, &RandomQueries::table_query, answered, &RandomQueries::table);
  }
  EXPECT_GT(answered, 600);
}

TEST(PathAgreement, ValuesThatNoTableListsAreFoundByTheirWords) {
  std::string xml = "<bib>";
  for (int i = 0; i < 30'000; ++i) {
    const std::string number = std::to_string(i);
    const std::string title = i % 1000 == 7   ? "H<sub>" + number + "</sub>O"
                              : i % 1000 == 8 ? "--"
                                              : "On " + number + " things";
    xml += "<r key='k/" + number + "'><t>" + title + "</t></r>";
  }
  const Snapshot snapshot = snapshot_of({{{"file:///bib.xml", xml + "</bib>"}}});
  const std::pair<const char*, const char*> cases[] = {{"//r[t = 'On 123 things']/@key", "k/123"},
                                                       {"//r[t = 'on 123 things']/@key", ""},
                                                       {"//r[t = 'things 123 On']/@key", ""},
                                                       {"//r[t = 'H2007O']/@key", "k/2007"},
                                                       {"count(//r[t = '--'])", "30"},
                                                       {"//r[@key = 'k/77']/t", "On 77 things"},
                                                       {"count(//r[t/text() = 'H'])", "30"},
                                                       {"//r[@key = ('k/2', 'k/1')]/@key", "k/1|k/2"}};
  for (const auto& [query, expected] : cases) {
    for (const PathStrategy strategy : {PathStrategy::kAutomatic, PathStrategy::kSequential, PathStrategy::kHybrid}) {
      EXPECT_EQ(ask(snapshot, request(query, strategy)).text(), expected) << query;
    }
  }
  path::Request explained = request("//r[t = 'On 123 things']");
  explained.query.explain = true;
  EXPECT_THAT(ask(snapshot, explained).plan(), HasSubstr("word index"));
}

/// As ResultItem has them: its kind, its element's Dewey number, and its value.
std::string described(xmlNode* node) {
  std::string dewey;
  for (xmlNode* at = node; at != nullptr; at = at->parent) {
    if (at->type != XML_ELEMENT_NODE) continue;
    int place = 0;
    for (xmlNode* before = at; before != nullptr; before = xmlPreviousElementSibling(before)) ++place;
    dewey.insert(0, "." + std::to_string(place));
  }
  const char* kinds[] = {"",        "element",      "attribute", "text", "", "", "", "processing-instruction",
                         "comment", "document-node"};
  xmlChar* value = xmlNodeGetContent(node->type == XML_DOCUMENT_NODE ? xmlDocGetRootElement(node->doc) : node);
  const std::string text = value != nullptr ? reinterpret_cast<const char*>(value) : "";
  xmlFree(value);
  return std::string(kinds[node->type]) + " " + (dewey.empty() ? "1" : dewey.substr(1)) + " " + text;
}

std::string number_text(double number) { return std::isnan(number) ? "NaN" : std::to_string(number + 0.0); }

std::vector<std::string> libxml2_answer(xmlDoc* document, const std::string& query) {
  const std::unique_ptr<xmlXPathContext, void (*)(xmlXPathContext*)> context(xmlXPathNewContext(document),
                                                                             xmlXPathFreeContext);
  context->node = reinterpret_cast<xmlNode*>(document);
  const std::unique_ptr<xmlXPathObject, void (*)(xmlXPathObject*)> result(
      xmlXPathEval(BAD_CAST query.c_str(), context.get()), xmlXPathFreeObject);
  if (!result) return {"libxml2 refuses it"};
  if (result->type == XPATH_BOOLEAN) return {result->boolval != 0 ? "true" : "false"};
  if (result->type == XPATH_NUMBER) return {number_text(result->floatval)};
  if (result->type == XPATH_STRING) return {reinterpret_cast<const char*>(result->stringval)};
  std::vector<std::string> nodes;
  for (int i = 0; result->nodesetval != nullptr && i < result->nodesetval->nodeNr; ++i) {
    nodes.push_back(described(result->nodesetval->nodeTab[i]));
  }
  return nodes;
}

TEST(PathAgreement, XPath1WithLibxml2) {
  size_t answered = 0;
  for (uint32_t seed = 0; seed < seeds(20) && !HasFailure(); ++seed) {
    RandomQueries random(seed);
    // libxml2's preceding axis leaves out a document's first child, so that must be the root.
    const std::string xml = random.root();
    const Snapshot snapshot = snapshot_of({{{"file:///1.xml", xml}}});
    const std::unique_ptr<xmlDoc, void (*)(xmlDoc*)> document(
        xmlReadMemory(xml.data(), static_cast<int>(xml.size()), nullptr, nullptr, 0), xmlFreeDoc);
    for (int i = 0; i < 300; ++i) {
      path::Request asked = request(random.xpath1());
      asked.query.xpath1 = true;
      std::vector<std::string> items;
      path::run(snapshot, "", asked, {}, [&](const path::ResultItem& item) {
        const std::string value(item.value);
        const bool is_number = item.type == "xs:double" || item.type == "xs:integer";
        items.push_back(item.is_node ? std::string(item.type) + " " + std::string(item.dewey) + " " + value
                        : is_number  ? number_text(std::strtod(value.c_str(), nullptr))
                                     : value);
      });
      EXPECT_EQ(items, libxml2_answer(document.get(), asked.query.text)) << "seed " << seed << ": " << asked.query.text;
      answered += items.empty() ? 0 : 1;
    }
  }
  EXPECT_GT(answered, 3000);
}

}  // namespace
}  // namespace mopsus::testing
