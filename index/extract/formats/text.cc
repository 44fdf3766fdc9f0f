#include <algorithm>

#include "index/extract/file.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"
#include "index/extract/tree/plain_text.h"

namespace mopsus::extract {
namespace {

constexpr std::string_view kCodeExtensions =
    "c h cc cpp cxx hpp hh cs java kt scala go rs swift m mm py rb pl pm php lua r js mjs jsx ts tsx vue css scss sh "
    "bash zsh "
    "ps1 bat cmd sql hs ml ex exs erl clj lisp el vb vbs pas f90 asm s cmake mk toml yaml yml ini conf cfg tex";

/// Whether the line starts with a date or a time.
bool is_stamped(std::string_view line) {
  const std::string_view start = line.substr(0, 24);
  const size_t colon = start.find(':');
  return std::count_if(start.begin(), start.end(), is_digit) >= 6 && colon != std::string_view::npos && colon > 0 &&
         is_digit(start[colon - 1]);
}

bool is_log(const File& file) {
  if (file.named("log")) return true;
  std::string_view head = file.text_head();
  int stamped = 0;
  for (int line = 0; line < 5; ++line) stamped += is_stamped(take_until(head, '\n')) ? 1 : 0;
  return stamped >= 4;
}

}  // namespace

bool read_text(File& file) {
  if (file.is_binary()) return false;
  const bool code = file.named(kCodeExtensions) || file.text_head().starts_with("#!");
  const TextKind kind = code ? TextKind::kCode : is_log(file) ? TextKind::kLog : TextKind::kProse;
  TextStream text(file.input(), file.encoding());
  Flow flow(file.begin(code ? "code" : kind == TextKind::kLog ? "log" : "text"), "document");
  if (file.promises_other_than_text()) file.problem(file.misnamed() + "; it was read as plain text");
  flow.fill([&] { read_plain_text(text, kind, flow); });
  return true;
}

}  // namespace mopsus::extract
