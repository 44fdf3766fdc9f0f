#include "index/extract/remote/signatures.h"

#include <algorithm>

#include "index/extract/source/ascii.h"

namespace mopsus::extract {
namespace {

/// In lower case; empty if the line is not a header.
std::string header_name(std::string_view line) {
  const size_t colon = line.substr(0, 80).find(':');
  if (colon == std::string_view::npos) return {};
  const std::string_view name = line.substr(0, colon);
  return std::all_of(name.begin(), name.end(), [](char c) { return c > ' '; }) ? to_lower(name) : std::string();
}

}  // namespace

bool is_pdf(const File& file) {
  const std::string_view start = file.head().substr(0, 1024);
  if (trim_start(file.text_head()).starts_with("%PDF-")) return true;
  return file.extension() == "pdf" && contains(start, "%PDF-") && !start.starts_with("PK");
}

bool is_rtf(const File& file) { return trim_start(file.text_head()).starts_with("{\\rtf"); }

bool starts_mailbox_entry(std::string_view text) {
  if (!text.starts_with("From ")) return false;
  take_until(text, '\n');
  return !header_name(take_until(text, '\n')).empty();
}

bool is_mail(const File& file) {
  std::string_view head = trim_start(file.text_head());
  const bool named = file.named("eml mbox mbx mht mhtml");
  if (starts_mailbox_entry(head)) take_until(head, '\n');
  int usual = 0;
  bool by_machine = false;
  while (!head.empty()) {
    const std::string_view line = take_until(head, '\n');
    if (trim(line).empty()) break;
    if (is_space(line[0])) continue;
    const std::string name = header_name(line);
    if (name.empty()) break;
    const bool technical = is_one_of(name, "received return-path message-id mime-version delivered-to content-type");
    usual += technical || is_one_of(name, "from to cc subject date") ? 1 : 0;
    by_machine |= (technical && name != "content-type") || (name == "from" && contains(line, "@"));
    if (named) return true;
  }
  return usual >= 3 && by_machine;
}

}  // namespace mopsus::extract
