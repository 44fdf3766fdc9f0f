#define PCRE2_CODE_UNIT_WIDTH 8
#define PCRE2_STATIC
#include <pcre2.h>

#include <memory>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/function.h"

namespace mopsus::path {
namespace {

/// Bounds the backtracking of one match, to about a second.
constexpr uint32_t kMatchLimit = 20'000'000;
constexpr uint32_t kHeapLimitKilobytes = 64 << 10;

/// What an escape of XML Schema means, as the inside of a class of PCRE2; empty if the two agree.
std::string_view class_of(char escape) {
  switch (escape) {
    case 's':
      return R"( \t\n\r)";
    case 'S':
      return R"(\x{21}-\x{10FFFF})";
    case 'w':
      return R"(\p{L}\p{M}\p{N}\p{S})";
    case 'W':
      return R"(\p{P}\p{Z}\p{C})";
    case 'i':
      return R"(\p{L}_:)";
    case 'c':
      return R"(\p{L}\p{M}\p{Nd}._:\x{B7}\-)";
    default:
      return {};
  }
}

/// Copies a class, whose "[" has been read. `[a-z-[aeiou]]` becomes a look-ahead and a class.
std::string translate_class(std::string_view pattern, size_t& at, int depth) {
  std::string members = "[";
  while (at < pattern.size() && pattern[at] != ']') {
    if (pattern.substr(at).starts_with("-[") && depth < 16) {
      at += 2;
      const std::string subtracted = translate_class(pattern, at, depth + 1);
      if (at == pattern.size() || pattern[at++] != ']') break;
      return "(?:(?!" + subtracted + ")" + members + "])";
    }
    const bool escaped = pattern[at] == '\\' && at + 1 < pattern.size();
    const std::string_view piece = pattern.substr(at, escaped ? 2 : 1);
    members += escaped && !class_of(piece[1]).empty() ? class_of(piece[1]) : piece == "[" ? "\\[" : piece;
    at += piece.size();
  }
  if (at++ >= pattern.size()) fail("FORX0002", "a class in a regular expression has no ']'");
  return members + "]";
}

std::string translate(std::string_view pattern, bool drop_space) {
  std::string result;
  for (size_t at = 0; at < pattern.size();) {
    const char c = pattern[at++];
    if (c == '[') {
      result += translate_class(pattern, at, 0);
    } else if (c == '\\' && at < pattern.size()) {
      const char escape = pattern[at++];
      const bool negated = escape == 'I' || escape == 'C';
      const std::string_view members = class_of(negated ? static_cast<char>(escape | 0x20) : escape);
      result += members.empty() ? std::string{c, escape} : (negated ? "[^" : "[") + std::string(members) + "]";
    } else if (!drop_space || !is_space(c)) {
      result += c;
    }
  }
  return result;
}

class Regex {
 public:
  Regex(std::string_view pattern, std::string_view flags) : pattern_(pattern), flags_(flags) {
    if (flags.find_first_not_of("imsxq") != std::string_view::npos) {
      fail("FORX0001", "the flags of a regular expression are i, m, s, x and q, not " + quoted(flags));
    }
    uint32_t options = PCRE2_UTF | (has('i') ? PCRE2_CASELESS : 0);
    options |= has('q') ? PCRE2_LITERAL
                        : PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C | PCRE2_DOLLAR_ENDONLY |
                              (has('m') ? PCRE2_MULTILINE : 0) | (has('s') ? PCRE2_DOTALL : 0);
    const std::string source = has('q') ? pattern_ : translate(pattern, has('x'));
    int error = 0;
    PCRE2_SIZE offset = 0;
    code_.reset(
        pcre2_compile(reinterpret_cast<PCRE2_SPTR>(source.data()), source.size(), options, &error, &offset, nullptr));
    if (!code_) fail("FORX0002", "the regular expression " + quoted(pattern) + " is malformed: " + message(error));
    data_.reset(pcre2_match_data_create_from_pattern(code_.get(), nullptr));
    context_.reset(pcre2_match_context_create(nullptr));
    if (!data_ || !context_) throw std::bad_alloc();
    pcre2_set_match_limit(context_.get(), kMatchLimit);
    pcre2_set_heap_limit(context_.get(), kHeapLimitKilobytes);
  }

  bool is(std::string_view pattern, std::string_view flags) const { return pattern == pattern_ && flags == flags_; }
  bool has(char flag) const { return flags_.find(flag) != std::string::npos; }

  /// `text` is checked to be UTF-8 when searched from its start.
  bool find(std::string_view text, size_t from) {
    const int result = pcre2_match(code_.get(), reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()),
                                   text.size(), from, from > 0 ? PCRE2_NO_UTF_CHECK : 0, data_.get(), context_.get());
    if (result < 0 && result != PCRE2_ERROR_NOMATCH) {
      fail("XPDY0130", "the regular expression " + quoted(pattern_) + " cannot be matched: " + message(result));
    }
    return result >= 0;
  }

  // Of the last match.
  size_t groups() const { return pcre2_get_ovector_count(data_.get()); }
  size_t begin(size_t group = 0) const { return pcre2_get_ovector_pointer(data_.get())[2 * group]; }
  size_t end(size_t group = 0) const { return pcre2_get_ovector_pointer(data_.get())[2 * group + 1]; }

 private:
  static std::string message(int error) {
    PCRE2_UCHAR text[256] = {};
    pcre2_get_error_message(error, text, sizeof text);
    return reinterpret_cast<const char*>(text);
  }

  std::string pattern_;
  std::string flags_;
  std::unique_ptr<pcre2_code, void (*)(pcre2_code*)> code_{nullptr, pcre2_code_free};
  std::unique_ptr<pcre2_match_data, void (*)(pcre2_match_data*)> data_{nullptr, pcre2_match_data_free};
  std::unique_ptr<pcre2_match_context, void (*)(pcre2_match_context*)> context_{nullptr, pcre2_match_context_free};
};

/// Each call in a query keeps the expression that it last compiled.
std::shared_ptr<Regex> regex_of(Call& call, size_t flags_at) {
  const Item pattern = call.string(1);
  const Item flags = call.size() > flags_at ? call.string(flags_at) : Item::borrowed("");
  using Kept = std::shared_ptr<Regex>;
  const auto kept = call.evaluator().memo<Kept>(call.expr(), {}, nullptr, [] { return std::make_shared<Kept>(); });
  if (!*kept || !(*kept)->is(pattern.text(), flags.text()))
    *kept = std::make_shared<Regex>(pattern.text(), flags.text());
  call.evaluator().deadline().check();
  return *kept;
}

/// Gives the text before each match, and returns what follows the last.
std::string_view split(Call& call, Regex& regex, std::string_view text, FunctionRef<void(std::string_view)> before) {
  const auto refuse = [] { fail("FORX0003", "the regular expression matches an empty string"); };
  if (regex.find("", 0)) refuse();
  size_t at = 0;
  for (; regex.find(text, at); at = regex.end()) {
    call.evaluator().deadline().tick();
    if (regex.begin() < at || regex.end() <= regex.begin()) refuse();
    before(text.substr(at, regex.begin() - at));
  }
  return text.substr(at);
}

void append_replacement(std::string& result, std::string_view replacement, const Regex& regex, std::string_view text) {
  const auto is_digit = [&](size_t at) {
    return at < replacement.size() && replacement[at] >= '0' && replacement[at] <= '9';
  };
  for (size_t at = 0; at < replacement.size();) {
    const char c = replacement[at++];
    if (regex.has('q') || (c != '\\' && c != '$')) {
      result += c;
    } else if (c == '\\' && at < replacement.size() && (replacement[at] == '\\' || replacement[at] == '$')) {
      result += replacement[at++];
    } else if (c == '$' && is_digit(at)) {
      auto group = static_cast<size_t>(replacement[at++] - '0');
      while (is_digit(at) && 10 * group + static_cast<size_t>(replacement[at] - '0') < regex.groups()) {
        group = 10 * group + static_cast<size_t>(replacement[at++] - '0');
      }
      if (group < regex.groups() && regex.begin(group) != PCRE2_UNSET) {
        result += text.substr(regex.begin(group), regex.end(group) - regex.begin(group));
      }
    } else {
      fail("FORX0004", R"(in a replacement, write \\ for \ and \$ for $)");
    }
    MemoryBudget::require(2 * result.size());
  }
}

Item replace(Call& call) {
  const Item text = call.string(0);
  const Item replacement = call.string(2);
  const std::shared_ptr<Regex> regex = regex_of(call, 3);
  std::string result;
  const std::string_view rest = split(call, *regex, text.text(), [&](std::string_view before) {
    result += before;
    append_replacement(result, replacement.text(), *regex, text.text());
  });
  return Item::string(std::move(result.append(rest)));
}

bool tokenize(Call& call, Sink sink) {
  const Item text = call.size() > 1 ? call.string(0) : Item::string(normalize_space(call.string(0).text()));
  if (text.text().empty()) return true;
  Sequence tokens;
  const auto add = [&](std::string_view token) { tokens.push_back(text.part(token)); };
  std::string_view rest = text.text();
  if (call.size() > 1) {
    rest = split(call, *regex_of(call, 2), rest, add);
  } else {
    for (size_t space = 0; (space = rest.find(' ')) != std::string_view::npos; rest.remove_prefix(space + 1))
      add(rest.substr(0, space));
  }
  add(rest);
  return feed(tokens, sink);
}

Item matches(Call& call) {
  const Item text = call.string(0);
  return Item::boolean(regex_of(call, 2)->find(text.text(), 0));
}

constexpr Function kFunctions[] = {
    {"matches", 2, 3, "s", Yield::kBoolean, matches},
    {"replace", 3, 4, "s", Yield::kString, replace},
    {"tokenize", 1, 3, "s", Yield::kString, nullptr, tokenize},
};

}  // namespace

std::span<const Function> regex_functions() { return kFunctions; }

}  // namespace mopsus::path
