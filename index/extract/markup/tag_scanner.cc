#include "index/extract/markup/tag_scanner.h"

#include <algorithm>

#include "index/extract/markup/prolog.h"
#include "index/extract/source/ascii.h"

namespace mopsus::extract {
namespace {

using Kind = Token::Kind;

constexpr size_t kNone = std::string_view::npos;
constexpr size_t kLongestToken = size_t{128} << 20;
constexpr size_t kLongestReference = 64;
constexpr size_t kMostAttributes = 10'001;

bool ends_name(char c) { return is_space(c) || c == '>' || c == '/' || c == '=' || c == '<'; }

size_t skip_spaces(std::string_view text, size_t at) {
  while (at < text.size() && is_space(text[at])) ++at;
  return at;
}

size_t name_end(std::string_view text, size_t at) {
  while (at < text.size() && !ends_name(text[at])) ++at;
  return at;
}

}  // namespace

const Token& TagScanner::next() {
  start_ = at_;
  while (true) {
    token_.kind = Kind::kEnd;
    token_.attributes.clear();
    token_.self_closing = token_.sloppy = token_.unfinished = false;
    const std::string_view rest = std::string_view(buffer_).substr(at_);
    const size_t size = rest.empty() ? 0 : scan(rest);
    at_ += size;
    if (size > 0 || ended_) return token_;
    refill();
  }
}

std::string_view TagScanner::raw_text(std::string_view lower_name) {
  start_ = at_;
  while (true) {
    const std::string_view rest = std::string_view(buffer_).substr(at_);
    size_t end = rest.find("</");
    while (end != kNone && !starts_with_any_case(rest.substr(end + 2), lower_name)) end = rest.find("</", end + 2);
    if (end != kNone || ended_) {
      at_ += std::min(end, rest.size());
      return rest.substr(0, end);
    }
    refill();
  }
}

uint64_t TagScanner::line() {
  line_ += static_cast<uint64_t>(std::count(buffer_.data() + counted_, buffer_.data() + start_, '\n'));
  counted_ = start_;
  return line_;
}

/// At least doubles what is waiting, so that scanning a long token again and again stays linear.
void TagScanner::refill() {
  line();
  buffer_.erase(0, at_);
  start_ = at_ = counted_ = 0;
  if (buffer_.size() > kLongestToken) throw LimitExceeded("a tag, comment or script is past the limit of 128 MiB");
  const size_t wanted = 2 * buffer_.size();
  while (!ended_ && buffer_.size() <= wanted) {
    const std::string_view more = text_.next();
    buffer_ += more;
    ended_ = more.empty();
  }
}

size_t TagScanner::scan(std::string_view rest) {
  if (rest[0] != '<') return scan_text(rest, 0);
  if (rest.size() < 10 && !ended_) return 0;
  const bool xml = dialect_ == Dialect::kXml;
  const std::string_view name = rest.substr(rest.starts_with("</") ? 2 : 1);
  if (!name.empty() && (is_letter(name[0]) || (xml && (name[0] == '_' || name[0] == ':' || !is_ascii(name[0]))))) {
    return scan_tag(rest);
  }
  if (rest.starts_with("<!--")) return scan_between(rest, Kind::kComment, xml ? 4 : 2, "-->");
  if (rest.starts_with("<![CDATA[")) return scan_between(rest, Kind::kCdata, 9, "]]>");
  if (rest.starts_with("<?")) return scan_between(rest, Kind::kInstruction, 2, xml ? "?>" : ">");
  if (starts_with_any_case(rest, "<!doctype")) {
    size_t size = had_endless_doctype_ ? kNone : doctype_size(rest);
    if (size == kNone && !ended_) return 0;
    had_endless_doctype_ = size == kNone;
    if (size == kNone) size = std::min(rest.find('>'), rest.size() - 1) + 1;
    token_.kind = Kind::kDoctype;
    token_.text = rest.substr(0, size);
    return size;
  }
  if (rest.starts_with("<!") && !xml) return scan_between(rest, Kind::kComment, 2, ">");
  token_.sloppy = true;
  return scan_text(rest, 1);
}

size_t TagScanner::scan_text(std::string_view rest, size_t from) {
  size_t end = rest.find('<', from);
  if (end == kNone) {
    end = rest.size();
    const size_t tail = end - std::min(end, kLongestReference);
    const size_t reference = rest.substr(tail).rfind('&');
    if (!ended_ && reference != kNone) end = tail + reference;
  }
  token_.kind = Kind::kText;
  token_.text = rest.substr(0, end);
  return end;
}

size_t TagScanner::scan_between(std::string_view rest, Kind kind, size_t start, std::string_view end) {
  const size_t stop = rest.find(end, start);
  token_.kind = kind;
  token_.text = rest.substr(start, stop - start);
  return stop == kNone ? run_out(rest) : stop + end.size();
}

size_t TagScanner::run_out(std::string_view rest) {
  token_.unfinished = true;
  return ended_ ? rest.size() : 0;
}

size_t TagScanner::scan_tag(std::string_view rest) {
  const size_t start = rest[1] == '/' ? 2 : 1;
  size_t at = name_end(rest, start);
  token_.kind = start == 2 ? Kind::kEndTag : Kind::kStartTag;
  token_.text = rest.substr(start, at - start);
  while ((at = skip_spaces(rest, at)) < rest.size()) {
    if (rest[at] == '>') {
      token_.self_closing = rest[at - 1] == '/';
      return at + 1;
    }
    if (rest[at] == '<') {
      token_.sloppy = true;
      return at;
    }
    if (ends_name(rest[at])) {
      ++at;
      continue;
    }
    Token::Attribute attribute{.name = rest.substr(at, name_end(rest, at) - at), .value = {}};
    at = skip_spaces(rest, at + attribute.name.size());
    if (at < rest.size() && rest[at] == '=') {
      at = scan_value(rest, skip_spaces(rest, at + 1), attribute.value);
    } else {
      token_.sloppy = true;
    }
    if (token_.attributes.size() < kMostAttributes) token_.attributes.push_back(attribute);
  }
  return run_out(rest);
}

/// Returns where the value ends.
size_t TagScanner::scan_value(std::string_view rest, size_t at, std::string_view& value) {
  if (at >= rest.size()) return at;
  if (rest[at] != '"' && rest[at] != '\'') {
    token_.sloppy = true;
    size_t end = at;
    while (end < rest.size() && !is_space(rest[end]) && rest[end] != '>' && !rest.substr(end).starts_with("/>")) ++end;
    value = rest.substr(at, end - at);
    return end;
  }
  const size_t quote = rest.find(rest[at], at + 1);
  const size_t after = quote == kNone ? rest.size() : quote + 1;
  value = rest.substr(at + 1, quote - at - 1);
  if (dialect_ == Dialect::kHtml || (after == rest.size() && !ended_)) return after;

  // A value that swallows tags and ends nowhere in particular has lost its closing quote.
  const bool ends_well = after < rest.size() && (is_space(rest[after]) || rest[after] == '>' || rest[after] == '/');
  const size_t tag_end = ends_well ? kNone : value.find('>');
  if (tag_end == kNone || value.find('<', tag_end) == kNone) return after;
  token_.sloppy = true;
  value = value.substr(0, tag_end);
  return at + 1 + tag_end;
}

}  // namespace mopsus::extract
