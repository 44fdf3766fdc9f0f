#include "protocol/output/json_writer.h"

#include <charconv>
#include <cmath>

#include "protocol/output/text.h"

namespace mopsus {
namespace {

bool is_plain(char c) { return c >= 0x20 && c < 0x7F && c != '"' && c != '\\'; }

void append_escape(std::string& out, char32_t c) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  switch (c) {
    case '"':
      out += "\\\"";
      break;
    case '\\':
      out += "\\\\";
      break;
    case '\n':
      out += "\\n";
      break;
    case '\t':
      out += "\\t";
      break;
    default:
      out += {'\\', 'u', kDigits[c >> 12], kDigits[c >> 8 & 15], kDigits[c >> 4 & 15], kDigits[c & 15]};
  }
}

template <typename Number>
JsonWriter& write_number(JsonWriter& json, Number number) {
  char digits[32];
  const char* end = std::to_chars(digits, digits + sizeof digits, number).ptr;
  return json.raw({digits, static_cast<size_t>(end - digits)});
}

}  // namespace

JsonWriter& JsonWriter::raw(std::string_view json) {
  if (needs_comma_) out_ += ", ";
  out_ += json;
  needs_comma_ = true;
  return *this;
}

JsonWriter& JsonWriter::open(char bracket) {
  raw({&bracket, 1});
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  out_ += bracket;
  needs_comma_ = true;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  out_ += ": ";
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
  raw("\"");
  while (!text.empty()) {
    size_t plain = 0;
    while (plain < text.size() && is_plain(text[plain])) ++plain;
    out_.append(text.data(), plain);
    text.remove_prefix(plain);
    if (text.empty()) break;
    const char* begin = text.data();
    const char32_t c = take_code_point(text);
    if (c < 0xA0 || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069) || c == kReplacementCharacter) {
      append_escape(out_, c);
    } else {
      out_.append(begin, text.data());
    }
  }
  out_ += '"';
  return *this;
}

JsonWriter& JsonWriter::value(double number) { return std::isfinite(number) ? write_number(*this, number) : null(); }

JsonWriter& JsonWriter::signed_value(int64_t number) { return write_number(*this, number); }

JsonWriter& JsonWriter::unsigned_value(uint64_t number) { return write_number(*this, number); }

}  // namespace mopsus
