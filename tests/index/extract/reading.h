#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "index/extract/extract.h"

namespace mopsus::extract {

/// Writes a tree as XML without escapes, with a place in brackets after the name: `<p [line 2]>text</p>`.
class TreePrinter : public TreeSink {
 public:
  void open(Name name, std::span<const Attribute> attributes) override;
  void close() override;
  void text(std::string_view text) override { printed_ += text; }
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void place(std::string_view label) override;
  void comment(std::string_view text) override;
  void instruction(std::string_view target, std::string_view data) override;

  /// Closes what is open, and starts afresh.
  std::string take();

 private:
  std::string printed_;
  std::vector<std::string> open_;
};

/// What reading one file gave. Members are named by what follows the file's own URI, and the file itself by "".
struct Reading {
  std::string format;
  std::string tree;
  std::string problem;
  Retry retry = Retry::kWhenChanged;
  std::map<std::string, std::string> members;
  std::map<std::string, std::string> member_problems;
};

/// The defaults, with the worker of this build.
Options test_options();

/// These fail the test if the sink's or the problems' contract is broken.
Reading read(std::string_view name, std::string_view bytes, const Options& options = test_options());
Reading read_path(const std::string& path, const Options& options = test_options());

/// The tree of a file that must have no problem.
std::string tree_of(std::string_view name, std::string_view bytes);

std::string without_places(std::string tree);

/// UTF-8 text in another encoding.
std::string encoded(std::string_view text, const char* encoding);

std::string repeated(std::string_view text, size_t times);

}  // namespace mopsus::extract
