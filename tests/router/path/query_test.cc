#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/locations.h"
#include "tests/support/machine.h"

namespace mopsus::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

/// An answer's items, without what depends on where the files lie.
std::vector<std::string> placeless(const nlohmann::json& answer) {
  std::vector<std::string> items;
  for (const nlohmann::json& item : answer.at("items")) {
    const std::string uri = item.value("uri", "");
    items.push_back(uri.substr(uri.rfind('/') + 1) + ' ' + item.value("dewey", "") + ' ' + item.value("path", "") +
                    ' ' + item.value("value", ""));
  }
  return items;
}

TEST(QueryCommand, ListedQueriesGiveTheirCountsOnOneNodeAndOverThree) {
  const std::optional<std::string> list = shared_path("queries/paths.tsv");
  if (!list) GTEST_SKIP() << "../shared is absent";
  Machine one("one"), hub("hub");
  Machine nodes[] = {Machine("anna"), Machine("ben"), Machine("cleo")};
  Arguments shares[3] = {{"index", "--share"}, {"index", "--share"}, {"index", "--share"}};

  Arguments all{"index", *shared_path("data/dblp/dblp-soc-papers.xml"), *shared_path("data/xmark/XMarkAuction.xml")};
  for (const auto& file : std::filesystem::directory_iterator(*shared_path("data/shakespeare"))) {
    if (file.path().extension() == ".xml") all.push_back(file.path());
  }
  one.output(all);
  for (size_t i = 1; i < all.size(); ++i) shares[i % 3].push_back(all[i]);
  hub.start_router();
  for (size_t i = 0; i < 3; ++i) {
    nodes[i].output(shares[i]);
    nodes[i].start_node();
    nodes[i].join(hub);
    ASSERT_TRUE(hub.comes_to_see(nodes[i].name(), "up"));
  }

  std::vector<std::string> queries;
  std::vector<size_t> counts;
  std::istringstream lines(read_file(*list));
  for (std::string corpus, count, query;
       std::getline(lines, corpus, '\t') && std::getline(lines, count, '\t') && std::getline(lines, query);) {
    if (!shared_path("data/" + corpus)) continue;
    queries.push_back(query);
    counts.push_back(std::stoul(count));
  }
  ASSERT_EQ(queries.size(), 13);
  // More rows than a page has, a join across machines, and groups in order.
  queries.insert(queries.end(),
                 {"//SPEAKER", "for $p in /site/people/person[position() < 30] return count(//buyer[@person = $p/@id])",
                  "for $r in /dblp/* group by $y := $r/year[1] order by count($r) descending, $y return <y "
                  "n='{count($r)}'>{$y}</y>"});
  const nlohmann::json alone = one.batch({"query"}, queries);
  const nlohmann::json spread = hub.batch({"query"}, queries);
  for (size_t i = 0; i < queries.size(); ++i) {
    if (i < counts.size()) EXPECT_EQ(alone[i]["total"], counts[i]) << queries[i];
    EXPECT_FALSE(spread[i].value("partial", true)) << queries[i];
    EXPECT_TRUE(placeless(spread[i]) == placeless(alone[i])) << queries[i];
  }
}

TEST(QueryCommand, PrivateAndLostDocumentsAreLeftOut) {
  Machine anna("anna"), ben("ben");
  anna.write("a.xml", "<memo><cost>1</cost></memo>");
  ben.write("b.xml", "<memo><cost>20</cost></memo>");
  for (Machine* machine : {&anna, &ben}) machine->share();
  ben.output({"put", "note:secret"}, "<memo><cost>300</cost></memo>");
  anna.start_node();
  ben.start_node();
  ben.join(anna);
  ASSERT_TRUE(anna.comes_to_see("ben", "up") && ben.comes_to_see("anna", "up"));

  EXPECT_EQ(anna.output({"query", "sum(//cost), doc-available('note:secret')"}), "21\nfalse\n");
  EXPECT_EQ(ben.output({"query", "sum(//cost)"}), "321\n");
  EXPECT_EQ(anna.json({"query", "//cost[. > 5]"})["items"][0]["node"], "ben");
  ben.output({"optimize"});
  const std::string plan = anna.json({"query", "//memo[cost = '300']", "--explain"})["plan"].dump();
  EXPECT_THAT(plan, HasSubstr(R"("task 1 on ben:","  a machine shows its plan to its own user only"])"));
  ben.stop();
  EXPECT_THAT(anna.run({"query", "doc('b.xml')"}).err, HasSubstr("ben did not answer"));
  const nlohmann::json partial = anna.json({"query", "sum(//cost)"});
  EXPECT_EQ(partial["items"][0]["value"], "1");
  EXPECT_EQ(partial["missing"], nlohmann::json::array({"ben"}));
}

TEST(QueryCommand, TuningTakesEffectOnARunningNodeAndLasts) {
  Machine anna("anna");
  anna.write("a.xml", "<parts><part><wt>2</wt><by>X</by><by>Y</by></part><part><weight>5</weight></part></parts>");
  anna.share();
  anna.start_node();
  anna.output({"alias", "wt", "weight"});
  anna.output({"refine", "add", "//part[by = $a][by = $b]"});
  EXPECT_EQ(anna.output({"query", "//weight"}), "2\n5\n");

  const std::string pair = "count(//part[by = 'Y'][by = 'X'])";
  anna.output({"put", "note:more"}, "<part><by>Y</by><by>X</by></part>");
  EXPECT_THAT(anna.output({"query", pair, "--explain"}), AllOf(StartsWith("2\n"), HasSubstr("refined path")));
  anna.stop();
  EXPECT_EQ(anna.output({"refine"}), "1  //part[by = $a][by = $b]\n");
  EXPECT_EQ(anna.output({"refine", "drop", "1"}), "no refined paths\n");
  EXPECT_EQ(anna.output({"alias", "--drop", "wt"}), "no aliases\n");
  EXPECT_EQ(anna.output({"query", "//weight"}), "5\n");
  EXPECT_EQ(anna.run({"refine", "add", "count(//part)"}).status, 2);
}

std::vector<std::string> refined_files(const Machine& machine) {
  std::vector<std::string> files;
  for (const auto& file : std::filesystem::directory_iterator(machine.data() + "/index/refined"))
    files.push_back(file.path());
  return files;
}

TEST(QueryCommand, RefinedPathsServeAndStayCurrentWithoutANode) {
  Machine anna("anna");
  const auto write_parts = [&](const std::string& name) {
    anna.write(name, "<parts><part><by>X</by><by>Y</by></part><part><by>X</by><wer>Y</wer></part></parts>");
    anna.share();
  };
  const auto answer = [&] { return anna.output({"query", "count(//part[by = 'Y'][by = 'X'])", "--explain"}); };
  const auto is_refined = [](const char* count) { return AllOf(StartsWith(count), HasSubstr("refined path")); };
  write_parts("a.xml");
  anna.output({"refine", "add", "//part[by = $a][by = $b]"});
  EXPECT_THAT(answer(), is_refined("1\n"));
  write_parts("b.xml");
  anna.output({"put", "note:more"}, "<part><by>Y</by><by>X</by></part>");
  EXPECT_THAT(answer(), is_refined("3\n"));
  anna.output({"alias", "wer", "by"});
  EXPECT_THAT(answer(), is_refined("5\n"));
  anna.output({"optimize"});
  EXPECT_THAT(answer(), is_refined("5\n"));

  ASSERT_EQ(refined_files(anna).size(), 1U);
  const std::string table = refined_files(anna).front();
  const std::string bytes = read_file(table);
  constexpr size_t kHeaderBytes = 24;
  for (const std::string& damaged :
       {bytes.substr(0, kHeaderBytes) + std::string(bytes.size() - kHeaderBytes, '\0'), bytes.substr(0, 30)}) {
    std::ofstream(table) << damaged;
    EXPECT_THAT(answer(), AllOf(StartsWith("5\n"), Not(HasSubstr("refined path"))));
  }
  anna.output({"flush"});
  EXPECT_THAT(answer(), is_refined("5\n"));
  anna.output({"refine", "drop", "1"});
  EXPECT_TRUE(refined_files(anna).empty());
}

TEST(QueryCommand, PagesErrorsAndOtherFormats) {
  Machine anna("anna");
  anna.write("costs.csv", "Item,Amount\nDesk,1500\nPen,2\n=Lamp,1200\n");
  anna.share();
  EXPECT_EQ(anna.output({"query", "//row[Amount > $least]/Item", "--var", "least=1000", "--xml", "--limit", "1"}),
            "<Item>Desk</Item>\n");
  EXPECT_THAT(anna.output({"query", "//row[Amount > 1000]/Item", "--csv"}), HasSubstr("'=Lamp"));
  const nlohmann::json page = anna.json({"query", "//Item", "--offset", "1", "--limit", "1", "--count"});
  EXPECT_EQ(page["items"][0]["value"], "Pen");
  EXPECT_EQ(page["total"], 3);

  const Outcome syntax = anna.run({"query", "//row[", "--json"});
  EXPECT_EQ(syntax.status, 2);
  EXPECT_THAT(nlohmann::json::parse(syntax.out).value("error", ""), HasSubstr("XPST0003 at line 1, column 7"));
  const Outcome failure = anna.run({"query", "//Item, 1 div 0", "--json"});
  EXPECT_EQ(failure.status, 1);
  EXPECT_THAT(nlohmann::json::parse(failure.out).value("error", ""), HasSubstr("FOAR0001"));
}

}  // namespace
}  // namespace mopsus::testing
