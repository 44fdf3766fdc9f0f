#include <csignal>
#include <filesystem>

#include "tests/cluster/processes/answers.h"
#include "tests/support/locations.h"

namespace mopsus::testing {
namespace {

/// Three nodes with uneven shares and dead versions, a router, and one index of the same live documents.
class Office {
 public:
  explicit Office(const std::vector<std::string>& files) {
    constexpr size_t kOwners[] = {0, 0, 1, 0, 0, 1, 2};
    Arguments shares[3];
    for (size_t i = 0; i < files.size(); ++i) shares[kOwners[i % std::size(kOwners)]].push_back(files[i]);
    for (size_t i = 0; i < 3; ++i) {
      Machine& node = nodes[i];
      // Versions that die in a segment which lives on.
      const std::string gone = node.write("gone.xml", "<PLAY><LINE>love love death king data</LINE></PLAY>");
      node.write("resaved.xml", "<PLAY><LINE>death of the king, and old love</LINE></PLAY>");
      index(node, shares[i], node.files());
      std::filesystem::remove(gone);
      node.write("resaved.xml", "<PLAY><LINE>love and death</LINE></PLAY>");
      node.share();
      node.start_node();
      node.output({"put", "app:private"}, "<p>love death king</p>");
      if (i > 0) node.join(nodes[i - 1]);
      index(whole, shares[i], node.files());
    }
    router.start_router();
    router.join(nodes[2]);
    for (const Machine& node : nodes) EXPECT_TRUE(router.comes_to_see(node.name(), "up"));
  }

  void expect_one_index(const std::vector<std::string>& queries) const {
    size_t hits = 0;
    for (Arguments flags : std::vector<Arguments>{{},
                                                  {"--mode", "elca", "--count"},
                                                  {"--mode", "meet", "--limit", "25"},
                                                  {"--mode", "file", "--explain"},
                                                  {"--any", "--stem", "en"},
                                                  {"--return", "SPEECH", "--offset", "7", "--count"}}) {
      flags.insert(flags.begin(), {"search", "--timeout", "120000"});
      const Json expected = whole.batch(flags, queries);
      const Json answers = router.batch(flags, queries);
      for (size_t i = 0; i < queries.size(); ++i) {
        EXPECT_EQ(answers.at(i).at("partial"), false) << answers.at(i).dump();
        EXPECT_EQ(placeless(answers.at(i)), placeless(expected.at(i))) << queries[i] << ::testing::PrintToString(flags);
        hits += expected.at(i).at("hits").size();
      }
    }
    EXPECT_GT(hits, 10 * queries.size());
  }

  Machine nodes[3] = {Machine("anna"), Machine("ben"), Machine("cleo")};
  Machine router{"router"};
  Machine whole{"whole"};

 private:
  static void index(const Machine& machine, Arguments paths, const std::string& folder) {
    paths.insert(paths.begin(), {"index", "--share", folder});
    machine.output(paths);
  }
};

TEST(Placement, ThreeNodesAndARouterEqualOneIndexOfPlaysAndBibliographies) {
  std::vector<std::string> files;
  for (const char* corpus : {"data/shakespeare", "data/dblp"}) {
    const std::optional<std::string> folder = shared_path(corpus);
    if (!folder) GTEST_SKIP() << "../shared/" << corpus << " is not there";
    for (const auto& entry : std::filesystem::directory_iterator(*folder)) {
      if (entry.path().extension() == ".xml") files.push_back(std::filesystem::canonical(entry.path()));
    }
  }
  std::sort(files.begin(), files.end());
  Office(files).expect_one_index({"love", "love death", "king OR queen", "\"to be or not\"", "\"love death\"~5",
                                  "seek*", "wom?n", "colour~", "love -death", "TITLE:hamlet", "year:1990..2015 data",
                                  "(sword OR dagger) blood", "author:smith", "the", "zzzzunknown", "yorick skull"});
}

TEST(Placement, TiesPagesAndLossesAreThoseOfOneIndex) {
  const TempFolder folder;
  std::vector<std::string> files;
  for (int i = 0; i < 21; ++i) {
    std::string play = "<PLAY>";
    for (int line = 0; line <= i % 5; ++line)
      play += "<SPEECH><LINE>love</LINE><LINE>death king" + std::to_string(i % 3) + "</LINE></SPEECH>";
    files.push_back(folder.write(std::to_string(i) + ".xml", play + "</PLAY>"));
  }
  Office office(files);
  office.expect_one_index({"love", "love death", "king*", "king1 OR love"});

  Json paged = Json::array();
  for (int offset = 0; offset < 70; offset += 7) {
    const Json page = office.router.json({"search", "love", "--limit", "7", "--offset", std::to_string(offset)});
    paged.insert(paged.end(), page["hits"].begin(), page["hits"].end());
  }
  EXPECT_EQ(paged.dump(), office.router.json({"search", "love", "--limit", "70"})["hits"].dump());

  const Machine& ben = office.nodes[1];
  office.nodes[0].stop(SIGKILL);
  office.nodes[2].stop();
  ben.output({"forget", "app:private"});
  const Json partial = office.router.json({"search", "love death", "--count"});
  EXPECT_EQ(partial["missing"].dump(), R"(["anna","cleo"])");
  EXPECT_EQ(placeless(partial), placeless(ben.json({"search", "love death", "--count", "--local"})));
}

TEST(Placement, LongAnswersCrossTheNetworkWhole) {
  const MemoNode anna("anna");
  Machine router("router");
  router.start_router();
  router.join(anna);
  ASSERT_TRUE(router.comes_to_see("anna", "up"));
  std::string list = "<list>";
  for (int i = 0; i <= 100'000; ++i) list += i % 8 == 0 ? "<i>all some</i>" : "<i>all</i>";
  anna.output({"put", "app:list", "--share"}, list + "</list>");

  const auto hits = [](const Machine& asker) {
    const std::string answer = asker.output({"search", "some", "--limit", "99999999", "--json", "--timeout", "120000"});
    return answer.substr(0, answer.find("\"took_us\""));
  };
  EXPECT_TRUE(hits(router) == hits(anna));
  EXPECT_TRUE(router.output({"show", "app:list"}) == list + "</list>\n");
  EXPECT_THAT(router.run({"search", "all", "--limit", "99999999", "--timeout", "120000"}).err,
              HasSubstr("at most 100,000 hits"));
  EXPECT_THAT(anna.run({"search", "all", "--limit", "99999999", "--timeout", "1"}).err, HasSubstr("ran out of time"));
}

TEST(Failures, FrozenMemberIsNamedThenSkippedThenBack) {
  const MemoNode anna("anna");
  const MemoNode ben("ben", &anna);
  const MemoNode cleo("cleo", &anna);
  ben.daemon().signal(SIGSTOP);
  // With a day to wait, these end only because the member is found to be down.
  const Json first = anna.json({"search", "budget", "--timeout", "86400000"});
  EXPECT_THAT(nodes_of(first), ElementsAre("anna", "cleo"));
  EXPECT_EQ(first["partial"], true);
  EXPECT_EQ(first["missing"].dump(), R"(["ben"])");
  const Outcome second = anna.run({"search", "budget", "--timeout", "86400000"});
  EXPECT_EQ(second.status, 0);
  EXPECT_THAT(second.err, HasSubstr("ben did not answer"));

  ben.daemon().signal(SIGCONT);
  ASSERT_TRUE(eventually([&] { return anna.json({"search", "budget"})["partial"] == false; }));
  EXPECT_THAT(nodes_of(anna.json({"search", "ben"})), ElementsAre("ben")) << "a late reply must answer nothing else";
}

TEST(Failures, MemberIsFoundAgainAtAnotherAddress) {
  const MemoNode anna("anna");
  MemoNode ben("ben", &anna);
  ben.stop(SIGKILL);
  EXPECT_EQ(anna.json({"search", "budget"})["missing"].dump(), R"(["ben"])");
  EXPECT_THAT(anna.run({"show", ben.files() + "/memo.xml"}).err, HasSubstr("ben did not answer"));
  ben.start_node({"--listen", "127.0.0.2:0"});
  ASSERT_TRUE(anna.comes_to_see("ben", "up"));
  EXPECT_THAT(nodes_of(anna.json({"search", "budget"})), ElementsAre("anna", "ben"));
}

TEST(Access, PrivateSourcesShowNowhereElseAndUnsharingIsImmediate) {
  const MemoNode anna("anna");
  Machine router("router");
  router.start_router();
  router.join(anna);
  ASSERT_TRUE(router.comes_to_see("anna", "up"));
  const std::string before = placeless(router.json({"search", "budget", "--count", "--explain"}));

  const TempFolder diary;
  const std::string secret = diary.write("secret.xml", "<diary>budget budget salary</diary>");
  anna.output({"index", diary.path()});
  EXPECT_EQ(anna.json({"search", "budget"})["hits"].size(), 2U);
  EXPECT_EQ(placeless(router.json({"search", "budget", "--count", "--explain"})), before);
  EXPECT_EQ(router.json({"search", "sal*", "--in", diary.path()})["total"], 0);
  EXPECT_EQ(router.run({"show", secret}).err, "mopsus: there is no document " + secret + '\n');
  EXPECT_EQ(router.json({"peers"})["peers"][1]["documents"], 1);
  for (const Arguments& command : std::vector<Arguments>{{"schema"}, {"search", "--facets"}, {"suggest", "sal"}}) {
    EXPECT_THAT(anna.json(command).dump(), ::testing::ContainsRegex("diary|salary|" + diary.path())) << command[0];
    EXPECT_THAT(router.json(command).dump(), Not(::testing::ContainsRegex("diary|salary|" + diary.path())))
        << command[0];
  }

  const std::string memo = anna.files() + "/memo.xml";
  EXPECT_EQ(router.output({"show", memo, "--dewey", "1.1"}), "<p>the budget of anna</p>\n");
  anna.output({"index", anna.files(), "--private"});
  EXPECT_EQ(router.json({"search", "budget"})["total"], 0);
  EXPECT_EQ(router.run({"show", memo}).status, 1);
}

}  // namespace
}  // namespace mopsus::testing
