#include <algorithm>
#include <cmath>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"
#include "index/path/evaluate/types.h"
#include "index/path/value/unicode.h"
#include "index/text/utf8.h"
#include "protocol/base/uri.h"

namespace mopsus::path {
namespace {

void append(std::string& text, std::string_view more) {
  MemoryBudget::require(2 * (text.size() + more.size()));
  text += more;
}

template <typename Operation>
Item of_two_strings(Call& call, const Operation& operation) {
  const Item text = call.leading_string(0);
  const Item sought = call.leading_string(1);
  return operation(text, sought.text());
}

Item contains(Call& call) {
  return of_two_strings(call, [](const Item& text, std::string_view sought) {
    return Item::boolean(text.text().find(sought) != std::string_view::npos);
  });
}

Item starts_with(Call& call) {
  return of_two_strings(
      call, [](const Item& text, std::string_view sought) { return Item::boolean(text.text().starts_with(sought)); });
}

Item ends_with(Call& call) {
  const Item text = call.string(0);
  return Item::boolean(text.text().ends_with(call.string(1).text()));
}

Item substring_before(Call& call) {
  return of_two_strings(call, [](const Item& text, std::string_view sought) {
    const size_t at = text.text().find(sought);
    return text.part(text.text().substr(0, at == std::string_view::npos ? 0 : at));
  });
}

Item substring_after(Call& call) {
  return of_two_strings(call, [](const Item& text, std::string_view sought) {
    const size_t at = text.text().find(sought);
    return text.part(at == std::string_view::npos ? "" : text.text().substr(at + sought.size()));
  });
}

Item substring(Call& call) {
  const Item source = call.leading_string(0);
  const std::string_view text = source.text();
  const double first = std::floor(call.required_double(1) + 0.5);
  const double end = call.size() > 2 ? first + std::floor(call.required_double(2) + 0.5) : INFINITY;
  if (!(first < end)) return Item::borrowed("");
  size_t at = 0;
  double position = 1;
  const auto advance_to = [&](double target) {
    for (; at < text.size() && position < target; ++position) next_code_point(text, at);
    return at;
  };
  const size_t begin = advance_to(first);
  return source.part(text.substr(begin, advance_to(end) - begin));
}

Item concat(Call& call) {
  std::string text;
  for (size_t i = 0; i < call.size(); ++i) append(text, to_string(call.leading(i)).text());
  return Item::string(std::move(text));
}

Item string_join(Call& call) {
  const Item separator = call.size() > 1 ? call.string(1) : Item::borrowed("");
  std::string text;
  bool first = true;
  call.each(0, [&](const Item& value) {
    if (!std::exchange(first, false)) append(text, separator.text());
    append(text, to_string(value).text());
    return true;
  });
  return Item::string(std::move(text));
}

std::u32string code_points(std::string_view text) {
  std::u32string result;
  for (size_t at = 0; at < text.size();) result += next_code_point(text, at);
  return result;
}

Item translate(Call& call) {
  const Item text = call.leading_string(0);
  const std::u32string from = code_points(call.leading_string(1).text());
  const std::u32string to = code_points(call.leading_string(2).text());
  std::string result;
  for (size_t at = 0; at < text.text().size();) {
    call.evaluator().deadline().tick();
    const char32_t c = next_code_point(text.text(), at);
    const size_t place = from.find(c);
    if (place == std::u32string::npos || place < to.size())
      append_code_point(result, place < to.size() ? to[place] : c);
  }
  return Item::string(std::move(result));
}

Item compare(Call& call) {
  if (!call.one(0) || !call.one(1)) return {};
  const Order order = compare_values(call.string(0), call.string(1));
  return Item::integer(order == Order::kLess ? -1 : order == Order::kEqual ? 0 : 1);
}

Item codepoint_equal(Call& call) {
  const Item order = compare(call);
  return order ? Item::boolean(order.as_integer() == 0) : order;
}

Item normalize_unicode(Call& call) {
  const Item text = call.string(0);
  const std::string form = call.size() > 1 ? upper_case(trimmed(call.string(1).text())) : "NFC";
  if (form.empty()) return to_string(text);
  std::optional<std::string> result = normalized(text.text(), form);
  if (!result) fail("FOCH0003", "the normal form " + quoted(form) + " is not supported");
  return Item::string(std::move(*result));
}

bool string_to_codepoints(Call& call, Sink sink) {
  const Item text = call.string(0);
  for (size_t at = 0; at < text.text().size();) {
    if (!sink(Item::integer(next_code_point(text.text(), at)))) return false;
  }
  return true;
}

Item codepoints_to_string(Call& call) {
  std::string text;
  call.each(0, [&](const Item& value) {
    const int64_t code = to_integer(value);
    if (code <= 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
      fail("FOCH0001", std::to_string(code) + " is not a character");
    }
    MemoryBudget::require(2 * text.size());
    append_code_point(text, static_cast<char32_t>(code));
    return true;
  });
  return Item::string(std::move(text));
}

Item encode_for_uri(Call& call) {
  std::string text;
  for (const char c : percent_encode(call.string(0).text())) text += c == '/' ? "%2F" : std::string_view(&c, 1);
  return Item::string(std::move(text));
}

Item xpath1_string(Call& call) {
  const Item value = call.leading(0);
  if (value.type() != Type::kDouble || std::isnan(value.as_double())) return to_string(value);
  const double number = value.as_double();
  if (std::isinf(number)) return Item::borrowed(number > 0 ? "Infinity" : "-Infinity");
  return Item::string(plain_digits(number + 0.0));
}

/// Alone, these two work on the context item's string value, whatever its type.
Item own_string(Call& call) {
  const Expr& argument = call.expr().arg(0);
  const bool is_context = argument.op == Op::kData && argument.arg(0).op == Op::kContext;
  return is_context ? to_string(call.leading(0)) : call.leading_string(0);
}

constexpr Function kFunctions[] = {
    {"string", 0, 1, "s", Yield::kString, [](Call& call) { return to_string(call.leading(0)); }, nullptr, true},
    {"string-length", 0, 1, "s", Yield::kNumber,
     [](Call& call) { return Item::integer(static_cast<int64_t>(count_code_points(own_string(call).text()))); },
     nullptr, true},
    {"normalize-space", 0, 1, "s", Yield::kString,
     [](Call& call) { return Item::string(normalize_space(own_string(call).text())); }, nullptr, true},
    {"concat", 2, Function::kVariadic, "s", Yield::kString, concat},
    {"string-join", 1, 2, "as", Yield::kString, string_join},
    {"contains", 2, 2, "s", Yield::kBoolean, contains},
    {"starts-with", 2, 2, "s", Yield::kBoolean, starts_with},
    {"ends-with", 2, 2, "s", Yield::kBoolean, ends_with},
    {"substring", 2, 3, "sn", Yield::kString, substring},
    {"substring-before", 2, 2, "s", Yield::kString, substring_before},
    {"substring-after", 2, 2, "s", Yield::kString, substring_after},
    {"translate", 3, 3, "s", Yield::kString, translate},
    {"upper-case", 1, 1, "s", Yield::kString,
     [](Call& call) { return Item::string(upper_case(call.string(0).text())); }},
    {"lower-case", 1, 1, "s", Yield::kString,
     [](Call& call) { return Item::string(lower_case(call.string(0).text())); }},
    {"compare", 2, 2, "s", Yield::kNumber, compare},
    {"codepoint-equal", 2, 2, "s", Yield::kBoolean, codepoint_equal},
    {"normalize-unicode", 1, 2, "s", Yield::kString, normalize_unicode},
    {"string-to-codepoints", 1, 1, "s", Yield::kNumber, nullptr, string_to_codepoints},
    {"codepoints-to-string", 1, 1, "a", Yield::kString, codepoints_to_string},
    {"encode-for-uri", 1, 1, "s", Yield::kString, encode_for_uri},
    {"#xpath1-string", 1, 1, "a", Yield::kString, xpath1_string},
};

}  // namespace

std::span<const Function> string_functions() { return kFunctions; }

}  // namespace mopsus::path
