#include "index/extract/markup/xml_repair.h"

#include <algorithm>
#include <unordered_set>

#include "index/extract/markup/xml_name.h"
#include "index/extract/source/ascii.h"
#include "index/segment/builder.h"

namespace mopsus::extract {
namespace {

using Kind = Token::Kind;
using namespace std::string_view_literals;

constexpr size_t kPieceSize = size_t{64} << 10;
constexpr size_t kLongestReference = 64;

bool is_control(char c) { return c >= 0 && c < ' ' && c != '\n' && c != '\t' && c != '\r'; }

bool starts_with_non_character(std::string_view text) {
  return text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF");
}

/// Appends `text` without what XML allows nowhere.
void append_allowed(std::string& out, std::string_view text) {
  for (size_t at = 0; at < text.size(); ++at) {
    const bool non_character = starts_with_non_character(text.substr(at));
    out += non_character || is_control(text[at]) ? ' ' : text[at];
    at += non_character ? 2 : 0;
  }
}

/// White space, and what editors and joined files leave around a root: byte-order marks, zeros and Ctrl-Z.
bool is_padding(std::string_view text) {
  return text.find_first_not_of(" \t\n\r\f\0\x1A\xEF\xBB\xBF"sv) == std::string_view::npos;
}

}  // namespace

std::string_view XmlRepair::next() {
  out_.clear();
  while (!finished_ && out_.size() < kPieceSize) write(scanner_.next());
  return out_;
}

void XmlRepair::write(const Token& token) {
  if (token.unfinished) note("the file ends inside a tag, comment or CDATA section");
  switch (token.kind) {
    case Kind::kEnd:
      return finish();
    case Kind::kText:
      if (token.sloppy) note("a '<' starts no tag; write it as &lt;");
      return write_text(token.text, true);
    case Kind::kCdata:
      return write_text(token.text, false);
    case Kind::kStartTag:
      return write_start(token);
    case Kind::kEndTag:
      if (token.sloppy) note("the tag </" + std::string(token.text) + "> is malformed");
      return write_end(token.text);
    case Kind::kComment:
      return token.unfinished ? write_text(token.text, true) : write_comment(token.text);
    case Kind::kInstruction:
      return token.unfinished ? write_text(token.text, true) : write_instruction(token.text);
    case Kind::kDoctype:
      if (!plan_.drop_doctype && !in_content_ && !had_doctype_) out_.append("<!DOCTYPE").append(token.text.substr(9));
      had_doctype_ = true;
  }
}

void XmlRepair::write_text(std::string_view text, bool has_references) {
  if (open_.empty()) {
    if (is_padding(text)) {
      out_.append(static_cast<size_t>(std::count(text.begin(), text.end(), '\n')), '\n');
      return;
    }
    note("there is text outside the root element");
    loose_text_ = true;
    enter_content();
  }
  write_escaped(text, has_references);
}

void XmlRepair::write_start(const Token& token) {
  if (open_.empty()) ++roots_;
  enter_content();
  std::string name = mended_name(token.text);
  if (token.sloppy) note("the tag <" + name + "> is malformed");
  out_.append("<").append(name);

  std::unordered_set<std::string> seen;
  for (const Token::Attribute& attribute : token.attributes) {
    std::string key = mended_name(attribute.name);
    if (!seen.insert(key).second) {
      note("the attribute " + key + " is given twice");
      key += "_" + std::to_string(seen.size());
      if (!seen.insert(key).second) continue;
    }
    if (contains(attribute.value, "<")) note("the attribute " + key + " holds a '<'; write it as &lt;");
    out_.append(" ").append(key).append("=\"");
    write_escaped(attribute.value, true);
    out_ += '"';
  }

  const bool too_deep = open_.size() + 2 >= kMaxDepth;
  if (too_deep) note("its elements nest past the limit of 2,048");
  if (token.self_closing || too_deep) {
    out_ += "/>";
    closed_any_ |= token.self_closing;
  } else {
    out_ += '>';
    open_.push_back({std::move(name), scanner_.line()});
  }
}

void XmlRepair::write_end(std::string_view written) {
  const std::string name = mended_name(written);
  auto match =
      std::find_if(open_.rbegin(), open_.rend(), [&](const OpenElement& element) { return element.name == name; });
  if (open_.empty()) return note("</" + name + "> closes no element");
  if (match != open_.rbegin()) {
    note("tag mismatch: </" + name + "> comes where <" + open_.back().name + "> of " +
         numbered("line", open_.back().line) + " is open");
    if (to_lower(name) == to_lower(open_.back().name)) match = open_.rbegin();
  }
  if (match == open_.rend()) {
    out_ += ' ';  // A tag parts words.
    return;
  }
  closed_any_ = true;
  for (auto count = match - open_.rbegin(); count >= 0; --count) close_last();
}

void XmlRepair::write_comment(std::string_view text) {
  std::string mended;
  for (const char c : text) {
    if (c == '-' && mended.ends_with('-')) mended += ' ';
    mended += c;
  }
  if (mended.ends_with('-')) mended += ' ';
  if (mended.size() != text.size()) note("a comment holds \"--\"");
  out_ += "<!--";
  append_allowed(out_, mended);
  out_ += "-->";
}

void XmlRepair::write_instruction(std::string_view text) {
  const std::string_view target = text.substr(0, text.find_first_of(" \t\n"));
  if (to_lower(target) == "xml") return;
  if (!is_xml_name(target)) return note("a processing instruction has no name");
  out_ += "<?";
  append_allowed(out_, text);
  out_ += "?>";
}

void XmlRepair::write_escaped(std::string_view text, bool has_references) {
  for (size_t at = 0; at < text.size();) {
    const char c = text[at];
    size_t size = 1;
    if (c == '&' && has_references) {
      size = write_reference(text.substr(at));
    } else if (c == '&' || c == '<' || c == '>' || c == '"') {
      out_ += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
    } else if (is_control(c) || (c == '\xEF' && starts_with_non_character(text.substr(at)))) {
      note("it holds a control character that XML does not allow");
      out_ += ' ';
      size = is_control(c) ? 1 : 3;
    } else {
      out_ += c;
    }
    at += size;
  }
}

/// `text` starts with "&". Returns how much of it was written.
size_t XmlRepair::write_reference(std::string_view text) {
  const size_t end = text.substr(0, kLongestReference).find(';');
  const std::string_view name = end == std::string_view::npos ? std::string_view() : text.substr(1, end - 1);
  if (is_xml_name(name)) {
    out_ += text.substr(0, end + 1);
    return end + 1;
  }
  const bool hexadecimal = starts_with_any_case(name, "#x");
  const auto code =
      name.starts_with('#') ? parse_integer(name.substr(hexadecimal ? 2 : 1), hexadecimal ? 16 : 10) : std::nullopt;
  if (!code) {
    out_ += "&amp;";
    return 1;
  }
  if (is_xml_character(*code)) {
    out_.append("&#").append(std::to_string(*code)).append(";");
  } else {
    note("&" + std::string(name) + "; is not a character that XML allows");
    out_ += ' ';
  }
  return end + 1;
}

std::string XmlRepair::mended_name(std::string_view name) {
  const size_t colon = name.find(':');
  const bool has_good_prefix = colon == std::string_view::npos || (colon > 0 && is_xml_name(name.substr(colon + 1)));
  if (is_xml_name(name) && has_good_prefix && name.rfind(':') == colon) return std::string(name);
  if (!is_xml_name(name)) note("\"" + std::string(name.substr(0, 60)) + "\" is not a name");
  const std::string mended = element_name(name);
  return mended.empty() ? "_" : mended;
}

void XmlRepair::enter_content() {
  if (!in_content_ && plan_.add_root) out_ += "<file>";
  in_content_ = true;
}

void XmlRepair::close_last() {
  out_.append("</").append(open_.back().name).append(">");
  open_.pop_back();
}

void XmlRepair::finish() {
  if (!open_.empty()) {
    note("the file ends while <" + open_.back().name + "> of " + numbered("line", open_.back().line) + " is open");
  }
  if (roots_ == 0) note("it has no element");
  while (!open_.empty()) close_last();
  enter_content();
  if (plan_.add_root) out_ += "</file>";
  finished_ = true;
}

void XmlRepair::note(std::string_view fault) {
  if (damage_.empty()) damage_ = numbered("line", scanner_.line()).append(": ").append(fault);
}

}  // namespace mopsus::extract
