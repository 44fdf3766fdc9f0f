#include <csignal>

#include "tests/cluster/processes/answers.h"

namespace mopsus::testing {
namespace {

TEST(Joining, AnyMemberMakesAMachineKnownToAll) {
  const MemoNode anna("anna");
  const MemoNode ben("ben", &anna);
  const MemoNode cleo("cleo", &ben);
  for (const Machine* asker : {&anna, &ben, &cleo}) {
    EXPECT_TRUE(eventually([&] { return asker->json({"search", "budget"})["hits"].size() == 3; })) << asker->name();
  }
  EXPECT_THAT(nodes_of(anna.json({"search", "budget", "--local"})), ElementsAre("anna"));
  EXPECT_THAT(nodes_of(anna.json({"search", "budget", "--node", "cleo"})), ElementsAre("cleo"));
  const Json peer = anna.json({"peers"})["peers"][2];
  EXPECT_EQ(peer["name"], "cleo");
  EXPECT_EQ(peer["documents"], 1);
  EXPECT_EQ(peer["version"], anna.json({"version"})["version"]);
  EXPECT_GT(peer["latency_us"].get<int>(), 0);
}

TEST(Joining, InvitationWorksOnceAndExpires) {
  const MemoNode anna("anna");
  Machine ben("ben");
  const Machine cleo("cleo");
  const Json brief = anna.json({"invite", "--expires", "1s"});
  const std::string code = anna.invite();
  EXPECT_THAT(anna.run({"join", code}).err, HasSubstr("was made here"));
  EXPECT_THAT(ben.run({"join", code.substr(0, code.size() - 4)}).err, HasSubstr("cut short"));
  EXPECT_THAT(ben.run({"join", "hello"}).err, HasSubstr("not an invitation"));

  ben.output({"join", "-"}, code.substr(0, 70) + "\r\n" + code.substr(70) + '\n');  // Before its node runs.
  EXPECT_EQ(anna.json({"search", "budget"})["partial"], false);
  EXPECT_THAT(cleo.run({"join", code}).err, HasSubstr("used already"));
  ASSERT_TRUE(eventually([&] { return std::time(nullptr) > brief["expires"].get<std::time_t>(); }));
  EXPECT_THAT(cleo.run({"join", brief["code"]}).err, HasSubstr("expired"));

  ben.start_node();
  EXPECT_TRUE(anna.comes_to_see("ben", "up"));
  EXPECT_EQ(anna.json({"peers"})["peers"].size(), 2U);
}

TEST(Joining, TwoMachinesCannotHaveOneName) {
  const MemoNode anna("anna");
  MemoNode twin("anna");
  const std::string code = anna.invite();
  const Outcome refused = twin.run({"join", code});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("already named 'anna'"));

  twin.stop();
  twin.start_node({"--name", "twin", "--join", code});
  EXPECT_TRUE(anna.comes_to_see("twin", "up"));
  twin.stop();
  EXPECT_THAT(twin.run({"node", "--name", "anna", "--http", "off"}).err, HasSubstr("already named 'anna'"));
}

TEST(Joining, MembersPairThroughAFolderAndByHostName) {
  const TempFolder volume;
  Machine router("router");
  Machine anna("anna");
  anna.write("memo.xml", "<memo>budget</memo>");
  const auto node = anna.spawn({"node", ".", "--share", "--name", "anna", "--listen", "localhost:0", "--http", "off",
                                "--join-dir", volume.path("pairing")});
  router.start_router({"--pair-dir", volume.path("pairing")});
  ASSERT_TRUE(eventually([&] { return node->out().starts_with("ready"); })) << node->err();
  EXPECT_TRUE(eventually([&] { return router.json({"search", "budget"})["total"] == 1; }));

  const std::string address = anna.json({"peers"})["peers"][0]["address"];
  const std::string port = address.substr(address.rfind(':'));
  anna.output({"stop"});
  anna.start_node({"--join-dir", volume.path("empty"), "--advertise", "localhost" + port});
  EXPECT_TRUE(router.comes_to_see("anna", "up"));
}

TEST(Revoking, ReachesASleeperOutlastsItsStaleListAndAllowsANewStart) {
  MemoNode anna("anna");
  MemoNode ben("ben", &anna);
  const MemoNode thief("thief", &anna);
  ASSERT_TRUE(ben.comes_to_see("thief", "up"));
  ben.stop(SIGKILL);

  EXPECT_EQ(anna.json({"revoke", "thief"})["untold"].dump(), R"(["ben"])");
  EXPECT_THAT(nodes_of(thief.json({"search", "budget"})), ElementsAre("thief"));
  EXPECT_TRUE(eventually([&] { return thief.run({"peers"}).out.find("revoked") != std::string::npos; }));
  EXPECT_TRUE(eventually([&] { return thief.run({"health"}).status == 1; }));
  anna.stop(SIGKILL);
  anna.start_node();

  ben.start_node();
  EXPECT_TRUE(ben.comes_to_see("thief", "gone"));
  EXPECT_TRUE(anna.comes_to_see("ben", "up"));
  EXPECT_TRUE(anna.comes_to_see("thief", "gone"));
  EXPECT_THAT(nodes_of(thief.json({"search", "budget"})), ElementsAre("thief"));
  EXPECT_THAT(anna.run({"revoke", "thief"}).err, HasSubstr("no member named"));
  EXPECT_THAT(anna.run({"revoke", "anna"}).err, HasSubstr("is this machine"));

  thief.join(ben);
  EXPECT_TRUE(eventually([&] { return anna.json({"search", "budget"})["hits"].size() == 3; }));
}

}  // namespace
}  // namespace mopsus::testing
