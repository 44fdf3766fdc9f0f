#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/locations.h"
#include "tests/support/machine.h"

namespace mopsus::testing {
namespace {

using nlohmann::json;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsSupersetOf;
using ::testing::Not;

std::string games(const std::vector<std::string>& publishers, const std::string& more = "") {
  std::string xml = "<games>";
  for (const std::string& publisher : publishers)
    xml += "<game><publisher>" + publisher + "</publisher>" + more + "</game>";
  return xml + "</games>";
}

std::string counts(const json& answer, const std::string& dimension) {
  std::string text;
  for (const json& value : answer.at("facets").at(dimension)) {
    text += (text.empty() ? "" : ", ") + value.at("value").get<std::string>() + ' ' + value.at("count").dump();
  }
  return text;
}

/// The first dimensions that are offered with no settings.
std::vector<std::string> offered(const Machine& machine, Arguments arguments, size_t most) {
  arguments.insert(arguments.begin(), {"search", "--facets"});
  const json answer = machine.json(arguments);
  std::vector<std::string> names;
  for (const json& dimension : answer.at("dimensions")) names.push_back(dimension.at("name"));
  names.resize(std::min(names.size(), most));
  return names;
}

TEST(FacetCommands, CountsFollowSavesAndDeletesThroughEveryTier) {
  Machine anna("anna");
  anna.write("a.xml", games({"Sega", "Sega", "Namco"}));
  anna.share();
  anna.start_node();
  const auto publishers = [&] { return counts(anna.json({"search", "--facets"}), "publisher"); };
  EXPECT_EQ(publishers(), "Sega 2, Namco 1");
  anna.output({"put", "memo:b.xml"}, games({"Namco", "Namco"}));
  EXPECT_EQ(publishers(), "Namco 3, Sega 2");
  anna.output({"put", "memo:b.xml"}, games({"Taito", "Namco"}));
  for (const char* command : {"status", "flush", "optimize"}) {
    anna.output({command});
    EXPECT_EQ(publishers(), "Namco 2, Sega 2, Taito 1") << command;
  }
  anna.output({"forget", anna.files()});
  EXPECT_EQ(publishers(), "Namco 1, Taito 1");
}

TEST(FacetCommands, OtherMachinesAreCountedButNotWhatTheyKeepPrivate) {
  Machine anna("anna");
  Machine ben("ben");
  anna.write("a.xml", games({"Sega", "Sega", "Namco"}));
  ben.write("b.xml", games({"Taito", "Taito", "Namco", "Namco"}));
  for (Machine* machine : {&anna, &ben}) {
    machine->share();
    machine->start_node();
  }
  ben.output({"put", "memo:private.xml"}, games({"Hush", "Namco"}, "<salary>9</salary>"));
  anna.join(ben);
  ASSERT_TRUE(anna.comes_to_see("ben", "up"));

  const json answer = anna.json({"search", "--facets", "--filter", ":machine=anna"});
  EXPECT_EQ(counts(answer, ":machine"), "ben 4, anna 3");
  EXPECT_EQ(counts(answer, "publisher"), "Sega 2, Namco 1");
  EXPECT_EQ(counts(anna.json({"search", "--facets", "--facet-limit", "1"}), "publisher"), "Namco 3");
  for (const Arguments& arguments : std::vector<Arguments>{{"search", "--facets"}, {"schema"}, {"schema", "namco"}}) {
    EXPECT_THAT(anna.output(arguments),
                AllOf(HasSubstr("publisher"), Not(HasSubstr("Hush")), Not(HasSubstr("salary"))));
    EXPECT_THAT(ben.output(arguments), HasSubstr("salary"));
  }
}

TEST(FacetCommands, DocumentTextIsNoFormulaAndNoEscapeSequence) {
  Machine anna("anna");
  anna.write("a.xml", games({"=1+1", "-2+3", "-4.5", "@x", "+y", "a,\"b\"", "\u009B31m"}));
  anna.share();
  EXPECT_EQ(anna.output({"search", "--csv", "--facet", "publisher", "--facet-limit", "6"}),
            "dimension,value,count\r\npublisher,\"'+y\",1\r\npublisher,\"'-2+3\",1\r\npublisher,-4.5,1\r\n"
            "publisher,\"'=1+1\",1\r\npublisher,\"'@x\",1\r\npublisher,\"a,\"\"b\"\"\",1\r\n");
  EXPECT_THAT(anna.output({"search", "--csv", "1"}), AllOf(HasSubstr("node,uri,dewey,"), HasSubstr(",\"'=1+1\"\r\n")));
  EXPECT_THAT(anna.output({"search", "--facets"}), AllOf(HasSubstr("█"), HasSubstr("31m"), Not(HasSubstr("\u009B"))));
  EXPECT_THAT(anna.output({"schema"}), Not(HasSubstr("\u009B")));
}

TEST(FacetCommands, MistakesAreNamed) {
  Machine anna("anna");
  anna.write("a.xml", games({"Sega", "Namco"}));
  anna.share();
  for (const Arguments& flags : std::vector<Arguments>{{"--filter", "year"},
                                                       {"--filter", ":size=1"},
                                                       {"--group", "year=week"},
                                                       {"--facet-limit", "0"},
                                                       {"--csv", "--json"},
                                                       {"--facets", "\"open"}}) {
    Arguments arguments = flags;
    arguments.insert(arguments.begin(), "search");
    EXPECT_EQ(anna.run(arguments).status, 2) << flags.back();
  }
  const Outcome misspelt = anna.run({"search", "--filter", "publsher=Sega"});
  EXPECT_EQ(misspelt.status, 0);
  EXPECT_THAT(misspelt.err, HasSubstr("no matching record has the dimension publsher"));
}

TEST(FacetCommands, TableOffersItsColumnsThatRepeat) {
  Machine anna("anna");
  const char* const cities[] = {"Oslo", "Lima", "Pune"};
  std::string table = "number,name,city,team,note\n";
  for (int i = 0; i < 60; ++i) {
    const std::string number = std::to_string(i);
    table += number + ",Name " + number + ',' + cities[i % 3] + ",T" + std::to_string(i % 7) + ",Joined on day " +
             number + '\n';
  }
  anna.write("staff.csv", table);
  anna.share();
  EXPECT_THAT(offered(anna, {}, 3), ElementsAre("city", "team", ":type"));
  EXPECT_EQ(anna.json({"search", "--filter", "city=Oslo"}).at("total"), 20);
}

TEST(FacetCommands, RealRecordsOfferWhatAPersonWouldPick) {
  const auto dblp = shared_path("data/dblp");
  const auto records = shared_path("data/records");
  if (!dblp || !records) GTEST_SKIP() << "../shared/data is not there";
  Machine anna("anna");
  anna.output({"index", *dblp, *records});
  EXPECT_THAT(offered(anna, {"--in", *dblp}, 5), IsSupersetOf({"year", "author", "booktitle", "journal"}));
  EXPECT_THAT(offered(anna, {"--in", *dblp}, 99),
              AllOf(Contains(":record"), Not(Contains("title")), Not(Contains("@key"))));
  EXPECT_THAT(offered(anna, {"--in", *records}, 8),
              IsSupersetOf({"styles/style", "country", "year", "formats/format/@name"}));
  EXPECT_THAT(offered(anna, {"techno"}, 8), AllOf(Contains("styles/style"), Not(Contains("journal"))));
}

}  // namespace
}  // namespace mopsus::testing
