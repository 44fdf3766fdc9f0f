// Files that other programs wrote, from the shared data.

#include <gtest/gtest.h>

#include <sstream>

#include "index/extract/markup/xml_parser.h"
#include "index/keyword/search.h"
#include "tests/index/extract/reading.h"
#include "tests/index/extract/support/documents.h"
#include "tests/support/locations.h"
#include "tests/support/temp_folder.h"

namespace mopsus::extract {
namespace {

bool finds_phrase(const std::string& path, const std::string& phrase) {
  const std::shared_ptr<const Segment> segment = testing::segment_of_paths({path});
  Snapshot snapshot;
  snapshot.views.push_back({segment, std::make_shared<const Mask>(*segment)});
  KeywordQuery query;
  query.text = '"' + phrase + '"';
  bool found = false;
  keyword::Search(snapshot, query).each_hit(0, [&](std::span<const NodeId> hits) { found |= !hits.empty(); });
  return found;
}

TEST(OfficeCorpus, EveryPhraseIsFoundInItsFile) {
  const auto folder = testing::shared_path("data/office");
  if (!folder) GTEST_SKIP() << "../shared/data/office is absent";
  std::istringstream lines(testing::read_file(*folder + "/expected.tsv"));
  int files = 0;
  for (std::string name, phrase; std::getline(lines, name, '\t') && std::getline(lines, phrase); ++files) {
    EXPECT_TRUE(finds_phrase(*folder + "/" + name, phrase)) << name << ": " << phrase;
  }
  EXPECT_GT(files, 100);
}

/// The cases in the catalog of the W3C's XML test suite.
class Catalog final : public TreeSink {
 public:
  struct Case {
    std::string path;
    bool valid;  ///< As XML 1.0 with namespaces.
  };
  std::vector<Case> cases;

  void open(Name name, std::span<const Attribute> attributes) override {
    std::map<std::string_view, std::string> values;
    for (const Attribute& attribute : attributes) values[attribute.name.qualified] = attribute.value;
    bases_.push_back(bases_.back() + values["xml:base"]);
    if (name.qualified != "TEST" || bases_.back().starts_with("xmltest")) return;
    const bool newer = values["VERSION"] == "1.1" || values["RECOMMENDATION"].ends_with("1.1");
    cases.push_back(
        {bases_.back() + values["URI"], values["TYPE"] == "valid" && values["NAMESPACE"] != "no" && !newer});
  }
  void close() override { bases_.pop_back(); }
  void text(std::string_view /*text*/) override {}

 private:
  std::vector<std::string> bases_{""};
};

TEST(XmlConformance, ValidCasesHaveNoProblemAndNoneCrashes) {
  const auto folder = testing::shared_path("data/xmlconf");
  if (!folder) GTEST_SKIP() << "../shared/data/xmlconf is absent";
  const std::string xml = testing::read_file(*folder + "/xmlconf-flattened.xml");
  RawStream stream{Input(xml)};
  Catalog catalog;
  ASSERT_TRUE(parse_xml(stream, xml.size(), catalog).complete);

  Options options = test_options();
  options.source_root = *folder;
  std::vector<std::string> paths;
  int valid = 0;
  for (const Catalog::Case& test : catalog.cases) {
    paths.push_back(*folder + "/" + test.path);
    const Reading reading = read_path(paths.back(), options);
    if (!test.valid) continue;
    ++valid;
    EXPECT_EQ(reading.problem, "") << test.path;
    EXPECT_EQ(reading.format, "xml") << test.path;
  }
  EXPECT_GT(valid, 500);
  testing::segment_of_paths(paths)->verify();
}

}  // namespace
}  // namespace mopsus::extract
