#include "index/extract/tree/plain_text.h"

#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"

namespace mopsus::extract {
namespace {

constexpr size_t kLongestLine = size_t{64} << 10;
/// A paragraph with more lines than the first ends at the next sentence's end, and at the second at any rate.
constexpr size_t kManyLines = 40;
constexpr size_t kMostLines = 400;

/// The level of the heading that this line underlines; 0 for another line.
int underline_level(std::string_view line) {
  line = trim(line);
  const size_t level = line.size() < 3 ? std::string_view::npos : std::string_view("=-~").find(line[0]);
  return level == std::string_view::npos || line.find_first_not_of(line[0]) != std::string_view::npos
             ? 0
             : static_cast<int>(level) + 1;
}

}  // namespace

void read_plain_text(Stream& text, TextKind kind, Flow& flow) {
  LineReader reader(text, kLongestLine);
  size_t lines = 0;
  while (const auto line = reader.next()) {
    const std::string_view words = trim(*line);
    const int level = kind == TextKind::kProse && lines == 1 ? underline_level(words) : 0;
    if (level > 0) {
      flow.set_heading(level);
    } else if (!words.empty()) {
      if (kind != TextKind::kMessage) flow.set_line(reader.number());
      if (kind == TextKind::kLog) flow.set_style("line");
      if (lines++ > 0) flow.verbatim("\n");
      flow.verbatim(*line);
    }
    const bool long_enough = lines >= kMostLines || (lines >= kManyLines && !words.empty() &&
                                                     contains(".!?;}", words.substr(words.size() - 1)));
    if (words.empty() || level > 0 || long_enough || reader.cut() || kind == TextKind::kLog) {
      flow.end_paragraph();
      lines = 0;
    }
  }
  flow.end_paragraph();
}

}  // namespace mopsus::extract
