#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "index/segment/tree_sink.h"

namespace mopsus::extract {

/// Keeps a tree's events as bytes, to be played later or in another process.
class Recording : public TreeSink {
 public:
  void open(Name name, std::span<const Attribute> attributes) override;
  void close() override;
  void text(std::string_view text) override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void place(std::string_view label) override;
  void comment(std::string_view text) override;
  void instruction(std::string_view target, std::string_view data) override;

  const std::string& bytes() const { return bytes_; }
  void clear() { bytes_.clear(); }

  /// Closes the elements that are still open.
  void close_all();

 protected:
  /// Called before each event but those that must directly follow open().
  virtual void between_events() {}

 private:
  std::string bytes_;
  size_t depth_ = 0;
};

/// Gives `sink` the events in a Recording's bytes. Throws BadInput if they are not such bytes.
void play(std::string_view bytes, TreeSink& sink);

void put_number(std::string& bytes, uint64_t number);
void put_string(std::string& bytes, std::string_view text);

/// Each takes from the front of `bytes` what its counterpart put, or throws BadInput.
uint64_t take_number(std::string_view& bytes);
std::string_view take_string(std::string_view& bytes);

}  // namespace mopsus::extract
