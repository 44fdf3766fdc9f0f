#pragma once

#include <cstddef>

#include "index/segment/tree_sink.h"

namespace mopsus::extract {

/// Passes on one document's events, and throws BadInput at the first that breaks TreeSink's contract. A worker that
/// a file has corrupted must not corrupt the index.
class CheckedSink final : public TreeSink {
 public:
  explicit CheckedSink(TreeSink& sink) : sink_(sink) {}

  void open(Name name, std::span<const Attribute> attributes) override;
  void close() override;
  void text(std::string_view text) override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void place(std::string_view label) override;
  void comment(std::string_view text) override;
  void instruction(std::string_view target, std::string_view data) override;

 private:
  TreeSink& sink_;
  size_t depth_ = 0;
  bool had_root_ = false;
  bool just_opened_ = false;
};

}  // namespace mopsus::extract
