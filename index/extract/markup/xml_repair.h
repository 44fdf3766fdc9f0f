#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "index/extract/markup/tag_scanner.h"

namespace mopsus::extract {

/// Turns faulty XML into well-formed XML with the same words. A bare "&", several roots, and a declaration that is
/// out of place are how people save files; any other fault is noted as damage.
class XmlRepair final : public Stream {
 public:
  struct Plan {
    bool add_root = false;  ///< Put everything in an element named "file".
    bool drop_doctype = false;
  };

  /// `text` is valid UTF-8.
  XmlRepair(Stream& text, Plan plan) : scanner_(text, TagScanner::Dialect::kXml), plan_(plan) {}

  std::string_view next() override;

  // What was found so far.
  bool needs_root() const { return roots_ != 1 || loose_text_; }
  bool closed_any_element() const { return closed_any_; }
  /// The first fault, with its line; empty if there is none.
  const std::string& damage() const { return damage_; }

 private:
  struct OpenElement {
    std::string name;
    uint64_t line;
  };

  void write(const Token& token);
  void write_text(std::string_view text, bool has_references);
  void write_start(const Token& token);
  void write_end(std::string_view name);
  void write_comment(std::string_view text);
  void write_instruction(std::string_view text);
  void write_escaped(std::string_view text, bool has_references);
  size_t write_reference(std::string_view text);
  std::string mended_name(std::string_view name);
  void enter_content();
  void close_last();
  void finish();
  void note(std::string_view fault);

  TagScanner scanner_;
  Plan plan_;
  std::string out_;
  std::vector<OpenElement> open_;
  std::string damage_;
  uint64_t roots_ = 0;
  bool in_content_ = false;
  bool had_doctype_ = false;
  bool loose_text_ = false;
  bool closed_any_ = false;
  bool finished_ = false;
};

}  // namespace mopsus::extract
