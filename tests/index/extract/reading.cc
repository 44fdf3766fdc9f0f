#include "tests/index/extract/reading.h"

#include <gtest/gtest.h>
#include <iconv.h>

#include <optional>

#include "index/extract/remote/checked_sink.h"
#include "protocol/base/uri.h"
#include "tests/support/locations.h"

namespace mopsus::extract {
namespace {

class Collector final : public DocumentSink {
 public:
  explicit Collector(std::string uri) : uri_(std::move(uri)) {}

  TreeSink& begin_document(const DocumentStart& start) override {
    EXPECT_FALSE(checked_) << "documents overlap";
    EXPECT_TRUE(uri_within(start.uri, uri_));
    member_ = start.uri.substr(uri_.size());
    if (member_.empty()) reading_.format = start.format;
    return checked_.emplace(printer_);
  }

  void end_document() override {
    EXPECT_TRUE(reading_.members.emplace(member_, printer_.take()).second) << member_ << " came twice";
    checked_.reset();
  }

  void discard_document() override {
    printer_.take();
    checked_.reset();
  }

  Reading finish(const std::vector<Problem>& problems) {
    EXPECT_FALSE(checked_) << "a document was left open";
    EXPECT_TRUE(reading_.members.contains("")) << "the file has no document of its own";
    for (const Problem& problem : problems) {
      const std::string member = problem.uri.substr(uri_.size());
      EXPECT_TRUE(reading_.members.contains(member)) << problem.uri;
      EXPECT_TRUE(reading_.member_problems.emplace(member, problem.reason).second) << problem.uri;
      if (member.empty()) reading_.retry = problem.retry;
    }
    reading_.tree = reading_.members[""];
    reading_.problem = reading_.member_problems[""];
    reading_.members.erase("");
    reading_.member_problems.erase("");
    return reading_;
  }

 private:
  std::string uri_;
  std::string member_;
  TreePrinter printer_;
  std::optional<CheckedSink> checked_;
  Reading reading_;
};

void append_name(std::string& out, Name name) {
  out += name.qualified;
  if (!name.uri.empty()) out.append("{").append(name.uri).append("}");
}

}  // namespace

void TreePrinter::open(Name name, std::span<const Attribute> attributes) {
  printed_ += '<';
  append_name(printed_, name);
  for (const Attribute& attribute : attributes) {
    printed_ += ' ';
    append_name(printed_, attribute.name);
    printed_.append("='").append(attribute.value).append("'");
  }
  printed_ += '>';
  open_.emplace_back(name.qualified);
}

void TreePrinter::close() {
  printed_.append("</").append(open_.back()).append(">");
  open_.pop_back();
}

void TreePrinter::declare_namespace(std::string_view prefix, std::string_view uri) {
  printed_.insert(printed_.size() - 1, " xmlns:" + std::string(prefix) + "='" + std::string(uri) + "'");
}

void TreePrinter::place(std::string_view label) {
  printed_.insert(printed_.size() - 1, " [" + std::string(label) + "]");
}

void TreePrinter::comment(std::string_view text) { printed_.append("<!--").append(text).append("-->"); }

void TreePrinter::instruction(std::string_view target, std::string_view data) {
  printed_.append("<?").append(target).append(" ").append(data).append("?>");
}

std::string TreePrinter::take() {
  while (!open_.empty()) close();
  return std::exchange(printed_, {});
}

Options test_options() {
  Options options;
  options.worker_path = testing::build_dir() + "/mopsus-worker";
  return options;
}

Reading read(std::string_view name, std::string_view bytes, const Options& options) {
  const std::string uri = file_uri("/" + std::string(name));
  Collector collector(uri);
  return collector.finish(extract_bytes(bytes, uri, collector, options));
}

Reading read_path(const std::string& path, const Options& options) {
  Collector collector(file_uri(path));
  return collector.finish(extract_file(path, file_uri(path), collector, options));
}

std::string tree_of(std::string_view name, std::string_view bytes) {
  const Reading reading = read(name, bytes);
  EXPECT_EQ(reading.problem, "") << name;
  return reading.tree;
}

std::string without_places(std::string tree) {
  for (size_t end = tree.find("]>"); end != std::string::npos; end = tree.find("]>")) {
    const size_t start = tree.rfind(" [", end);
    tree.erase(start, end + 1 - start);
  }
  return tree;
}

std::string encoded(std::string_view text, const char* encoding) {
  std::string bytes(4 * text.size() + 16, '\0');
  char* in = const_cast<char*>(text.data());
  char* out = bytes.data();
  size_t in_left = text.size();
  size_t out_left = bytes.size();
  iconv_t converter = iconv_open(encoding, "UTF-8");
  EXPECT_EQ(iconv(converter, &in, &in_left, &out, &out_left), 0U) << encoding;
  iconv(converter, nullptr, nullptr, &out, &out_left);
  iconv_close(converter);
  return bytes.substr(0, bytes.size() - out_left);
}

std::string repeated(std::string_view text, size_t times) {
  std::string all;
  for (size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace mopsus::extract
