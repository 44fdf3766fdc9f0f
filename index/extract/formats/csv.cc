#include <algorithm>
#include <map>
#include <vector>

#include "index/extract/file.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"
#include "index/extract/tree/table_writer.h"

namespace mopsus::extract {
namespace {

constexpr size_t kNone = std::string_view::npos;
/// A record is read whole. One that is longer is cut in two.
constexpr size_t kLongestRecord = size_t{8} << 20;
constexpr size_t kRecordsToJudge = 60;
/// In order of preference: a comma may also be a decimal comma.
constexpr std::string_view kSeparators = "\t;|,";

struct Record {
  std::vector<std::string_view> fields;  ///< With their quotes, if they have any.
  bool unclosed_quote = false;
};

/// Where the quoted field at `at` ends: at a separator, a line end or the end of `text`. kNone if it is not
/// properly closed, in which case its quote is just a character.
size_t quoted_end(std::string_view text, size_t at, char separator, Record& record) {
  for (at = text.find('"', at + 1); at != kNone; at = text.find('"', at + 2)) {
    if (text.substr(at + 1).starts_with('"')) continue;
    const size_t end = std::min(text.find_first_not_of(" \r", at + 1), text.size());
    return end == text.size() || text[end] == separator || text[end] == '\n' ? end : kNone;
  }
  record.unclosed_quote = true;
  return kNone;
}

/// Reads the record that starts `text`, and returns its size with its line end.
size_t split_record(std::string_view text, char separator, Record& record) {
  record.fields.clear();
  record.unclosed_quote = false;
  for (size_t at = 0;;) {
    while (at < text.size() && text[at] == ' ') ++at;
    size_t end = at < text.size() && text[at] == '"' ? quoted_end(text, at, separator, record) : kNone;
    if (end == kNone) {
      for (end = at; end < text.size() && text[end] != separator && text[end] != '\n';) ++end;
    }
    record.fields.push_back(trim(text.substr(at, end - at)));
    if (end == text.size() || text[end] == '\n') return end + 1;
    at = end + 1;
  }
}

std::string_view unquoted(std::string_view field, std::string& scratch) {
  if (field.size() < 2 || field.front() != '"' || field.back() != '"') return field;
  scratch.clear();
  for (size_t at = 1; at + 1 < field.size(); ++at) {
    scratch += field[at];
    if (field[at] == '"' && field[at + 1] == '"') ++at;
  }
  return scratch;
}

/// How well a separator fits the start of a file.
struct Fit {
  char separator = ',';
  size_t records = 0;
  size_t agreeing = 0;  ///< Records with the most usual number of fields, if that is above one.
  size_t columns = 0;
};

Fit fit_of(std::string_view head, char separator) {
  Fit fit{.separator = separator};
  std::map<size_t, size_t> counts;
  Record record;
  while (!head.empty() && fit.records < kRecordsToJudge) {
    head.remove_prefix(std::min(split_record(head, separator, record), head.size()));
    if (record.fields.size() == 1 && record.fields[0].empty()) continue;
    ++fit.records;
    const size_t count = record.fields.size() > 1 ? ++counts[record.fields.size()] : 0;
    if (count > fit.agreeing) {
      fit.agreeing = count;
      fit.columns = record.fields.size();
    }
  }
  return fit;
}

Fit best_fit(std::string_view head) {
  Fit best;
  for (const char separator : kSeparators) {
    const Fit fit = fit_of(head, separator);
    if (fit.agreeing > best.agreeing) best = fit;
  }
  return best;
}

/// For a file that is not named as a table: every record agrees, and the first reads as a header.
bool is_plainly_a_table(std::string_view head) {
  if (head.size() > 8192) head = head.substr(0, head.rfind('\n', 8192));
  const Fit fit = best_fit(head);
  if (fit.records < 3 || fit.agreeing < fit.records || (fit.columns < 3 && fit.separator != '\t')) return false;
  Record header;
  const std::string_view line = head.substr(0, split_record(head, fit.separator, header));
  return !contains(line, std::string{fit.separator, ' '}) &&
         std::all_of(header.fields.begin(), header.fields.end(),
                     [](std::string_view field) { return !field.empty() && field.size() <= 40; });
}

void read_records(File& file, Stream& text, TableWriter& table) {
  std::string buffer(text.next());
  size_t at = 0;
  char separator = best_fit(std::string_view(buffer).substr(0, 64 << 10)).separator;
  if (buffer.starts_with("sep=") && buffer.size() > 5 && buffer[5] == '\n' &&
      is_ascii(buffer[4])) {  // Excel's own hint.
    separator = buffer[4];
    at = 6;
  }
  Record record;
  std::string scratch;
  bool ended = false;
  for (uint64_t row = 1; at < buffer.size() || !ended;) {
    const std::string_view rest = std::string_view(buffer).substr(at);
    const size_t size = split_record(rest, separator, record);
    if ((size > rest.size() || record.unclosed_quote) && !ended && rest.size() < kLongestRecord) {
      buffer.erase(0, std::exchange(at, 0));
      for (const size_t wanted = 2 * buffer.size(); !ended && buffer.size() <= wanted;) {
        const std::string_view more = text.next();
        buffer += more;
        ended = more.empty();
      }
      continue;
    }
    if (record.unclosed_quote) file.problem(numbered("row", row) + ": a quote is never closed");
    for (size_t column = 0; column < record.fields.size(); ++column) {
      table.cell(static_cast<uint32_t>(column), unquoted(record.fields[column], scratch));
    }
    table.end_row(row++);
    at += std::min(size, rest.size());
  }
}

}  // namespace

bool read_csv(File& file) {
  const bool may_be = file.extension().empty() || file.named("txt dat xls xlsx");
  if (!(file.named("csv tsv tab psv") || (may_be && is_plainly_a_table(file.text_head()))) || file.is_binary())
    return false;
  TextStream text(file.input(), file.encoding());
  TreeSink& sink = file.begin(file.named("tsv tab") ? "tsv" : "csv");
  sink.open({"sheet"}, {});
  TableWriter table(sink);
  read_records(file, text, table);
  table.finish();
  sink.close();
  return true;
}

}  // namespace mopsus::extract
