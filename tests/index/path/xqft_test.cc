// Runs the W3C XQuery and XPath Full Text 1.0 Test Suite. The cases that fail must be just those that
// docs/path-conformance.md lists, so that page is always true.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <libxml/c14n.h>
#include <libxml/parser.h>
#include <unistd.h>

#include <map>
#include <set>

#include "tests/index/path/support/answers.h"
#include "tests/support/locations.h"
#include "tests/support/temp_folder.h"

namespace mopsus::testing {
namespace {

using XmlDocument = std::unique_ptr<xmlDoc, void (*)(xmlDoc*)>;

std::string taken(xmlChar* text) {
  const std::string copy = text != nullptr ? reinterpret_cast<const char*>(text) : "";
  xmlFree(text);
  return copy;
}

std::string attribute(xmlNode* element, const char* name) { return taken(xmlGetProp(element, BAD_CAST name)); }
std::string content(xmlNode* element) { return taken(xmlNodeGetContent(element)); }

std::vector<xmlNode*> descendants(xmlNode* element, std::string_view name) {
  std::vector<xmlNode*> found;
  for (xmlNode* child = xmlFirstElementChild(element); child != nullptr; child = xmlNextElementSibling(child)) {
    if (reinterpret_cast<const char*>(child->name) == name) found.push_back(child);
    for (xmlNode* inner : descendants(child, name)) found.push_back(inner);
  }
  return found;
}

/// Canonical XML, with white space next to tags left out and its other runs made one space: the suite's expected
/// results were indented by hand.
std::string comparable(std::string fragment) {
  if (fragment.starts_with("\xEF\xBB\xBF")) fragment.erase(0, 3);
  if (fragment.starts_with("<?xml ")) fragment.erase(0, fragment.find("?>") + 2);
  fragment = "<all>" + fragment + "</all>";
  const XmlDocument document(xmlReadMemory(fragment.data(), static_cast<int>(fragment.size()), nullptr, "UTF-8",
                                           XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING),
                             xmlFreeDoc);
  xmlChar* canonical = nullptr;
  if (document && xmlC14NDocDumpMemory(document.get(), nullptr, XML_C14N_EXCLUSIVE_1_0, nullptr, 1, &canonical) >= 0) {
    fragment = taken(canonical);
  }
  std::string result;
  for (const char c : fragment) {
    const bool is_space = std::string_view(" \t\r\n").find(c) != std::string_view::npos;
    if (c == '<' && result.ends_with(' ')) result.pop_back();
    if (!is_space || (!result.ends_with(' ') && !result.ends_with('>'))) result += is_space ? ' ' : c;
  }
  return result;
}

class Suite {
 public:
  explicit Suite(const std::string& folder)
      : folder_(folder + "/"),
        catalog_(xmlReadFile((folder_ + "XQFTTSCatalog.xml").c_str(), nullptr, XML_PARSE_NONET), xmlFreeDoc) {
    for (const char* kind : {"source", "stopwords", "thesaurus"}) {
      for (xmlNode* source : descendants(root(), kind)) sources_[attribute(source, "ID")] = source;
    }
  }

  xmlNode* root() const { return xmlDocGetRootElement(catalog_.get()); }

  /// Why a case fails; empty if it passes.
  std::string run(xmlNode* test, PathStrategy strategy) {
    const std::string path = attribute(test, "FilePath");
    std::string query =
        read_file(folder_ + "Queries/XQuery/" + path + attribute(descendants(test, "query")[0], "name") + ".xq");
    Snapshot snapshot;
    for (const char* kind : {"input-file", "contextItem", "aux-URI"}) {
      for (xmlNode* input : descendants(test, kind)) add_source(content(input), snapshot);
    }
    // The suite's guidelines allow binding the input with doc().
    for (xmlNode* input : descendants(test, "input-file")) {
      const std::string declared = "$" + attribute(input, "variable") + " external";
      if (const size_t at = query.find(declared); at != std::string::npos) {
        query.replace(query.find("external", at), 8, ":= fn:doc('" + uri_of(sources_.at(content(input))) + "')");
      }
    }
    path::Request asked = request(query, strategy);
    asked.query.xml = true;
    asked.query.strict_names = true;
    std::string result;
    std::string error;
    try {
      bool after_value = false;
      path::run(snapshot, "", asked, {}, [&](const path::ResultItem& item) {
        result += after_value && !item.is_node ? " " : "";
        result += item.is_node ? item.xml : item.value;
        after_value = !item.is_node;
      });
    } catch (const std::runtime_error& raised) {
      error = raised.what();
    }
    return error.empty() ? judge_result(test, path, result) : judge_error(test, error);
  }

 private:
  static std::string judge_error(xmlNode* test, const std::string& error) {
    for (xmlNode* expected : descendants(test, "expected-error")) {
      if (content(expected) == "*" || error.starts_with(content(expected))) return "";
    }
    return error;
  }

  /// A result that the suite leaves to be inspected is held to the one that it shows, like any other.
  std::string judge_result(xmlNode* test, const std::string& path, const std::string& result) const {
    std::string expected = "an error";
    for (xmlNode* output : descendants(test, "output-file")) {
      if (attribute(output, "compare") == "Ignore") return "";
      const std::string file = folder_ + "ExpectedTestResults/" + path + content(output);
      expected = access(file.c_str(), R_OK) == 0 ? comparable(read_file(file)) : "a file that is missing";
      if (expected == comparable(result)) return "";
    }
    return "gave " + comparable(result).substr(0, 300) + ", expected " + expected.substr(0, 300);
  }

  static std::string uri_of(xmlNode* source) {
    const std::string uri = attribute(source, "uri");
    if (uri != "##default") return uri.empty() ? "file:///" + attribute(source, "FileName") : uri;
    return xmlStrEqual(source->name, BAD_CAST "thesaurus") != 0 ? "mopsus:thesaurus" : "mopsus:stop-words";
  }

  /// Stop word lists and thesauri are documents like any other, under the URIs that queries give.
  void add_source(const std::string& id, Snapshot& snapshot) {
    const auto source = sources_.find(id);
    if (source == sources_.end()) return;
    const std::string file = folder_ + attribute(source->second, "FileName");
    if (access(file.c_str(), R_OK) != 0) return;
    SegmentView& view = views_[id];
    if (!view.segment) {
      const std::string text = file.ends_with(".txt") ? "<list>" + read_file(file) + "</list>" : read_file(file);
      view = snapshot_of({{{uri_of(source->second), text}}}).views[0];
    }
    snapshot.views.push_back(view);
  }

  std::string folder_;
  XmlDocument catalog_;
  std::map<std::string, xmlNode*> sources_;
  std::map<std::string, SegmentView> views_;
};

TEST(FullTextSuite, FailsOnlyTheDocumentedCases) {
  const std::optional<std::string> folder = shared_path("data/xqft");
  if (!folder) GTEST_SKIP() << "../shared/data/xqft is absent";
  const std::string page = read_file(source_dir() + "/docs/path-conformance.md");
  Suite suite(*folder);
  size_t all_cases = 0;
  size_t all_passed = 0;
  for (xmlNode* group = xmlFirstElementChild(suite.root()); group != nullptr; group = xmlNextElementSibling(group)) {
    const std::vector<xmlNode*> tests = descendants(group, "test-case");
    size_t passed = 0;
    for (xmlNode* test : tests) {
      const std::string name = attribute(test, "name");
      const std::string fault = suite.run(test, PathStrategy::kAutomatic);
      EXPECT_EQ(suite.run(test, PathStrategy::kSequential), fault) << name;
      EXPECT_EQ(fault.empty(), page.find("`" + name + "`") == std::string::npos) << name << ": " << fault;
      passed += fault.empty() ? 1 : 0;
    }
    if (tests.empty()) continue;
    const std::string row =
        "| " + attribute(group, "name") + " | " + std::to_string(tests.size()) + " | " + std::to_string(passed) + " |";
    EXPECT_NE(page.find(row), std::string::npos) << "the page lacks the row " << row;
    if (attribute(group, "name") == "MinimalConformance") EXPECT_GE(100 * passed, 95 * tests.size());
    all_cases += tests.size();
    all_passed += passed;
  }
  EXPECT_EQ(all_cases, 692);
  EXPECT_GE(100 * all_passed, 90 * all_cases);
}

}  // namespace
}  // namespace mopsus::testing
