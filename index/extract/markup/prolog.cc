#include "index/extract/markup/prolog.h"

#include "index/extract/source/ascii.h"

namespace mopsus::extract {
namespace {

constexpr size_t kNone = std::string_view::npos;

size_t after(std::string_view text, std::string_view end, size_t from) {
  const size_t at = text.find(end, from);
  return at == kNone ? kNone : at + end.size();
}

std::string_view name_at_start(std::string_view text) {
  size_t size = 0;
  for (; size < text.size(); ++size) {
    const char c = text[size];
    const bool starts_name = is_letter(c) || c == '_' || c == ':' || !is_ascii(c);
    if (!starts_name && (size == 0 || !(is_digit(c) || c == '-' || c == '.'))) break;
  }
  return text.substr(0, size);
}

std::string_view encoding_in(std::string_view declaration) {
  const size_t start = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (start == kNone) return {};
  return declaration.substr(start + 1, declaration.find_first_of("\"'", start + 1) - start - 1);
}

}  // namespace

size_t doctype_size(std::string_view text) {
  bool in_subset = false;
  for (size_t at = 2; at < text.size();) {
    const char c = text[at];
    if (c == '"' || c == '\'') {
      at = after(text, text.substr(at, 1), at + 1);
    } else if (in_subset && text.substr(at).starts_with("<!--")) {
      at = after(text, "-->", at + 4);
    } else if (in_subset && text.substr(at).starts_with("<?")) {
      at = after(text, "?>", at + 2);
    } else if (c == '>' && !in_subset) {
      return at + 1;
    } else {
      in_subset = c == '[' || (in_subset && c != ']');
      ++at;
    }
  }
  return kNone;
}

Prolog read_prolog(std::string_view head) {
  Prolog prolog;
  while (true) {
    head = trim_start(head);
    if (head.starts_with("\xEF\xBB\xBF")) head = trim_start(head.substr(3));
    if (!head.starts_with('<')) return prolog;
    size_t size = 0;
    if (head.starts_with("<?")) {
      size = after(head, "?>", 2);
      if (starts_with_any_case(head, "<?xml") && head.size() > 5 && is_space(head[5])) {
        prolog.is_markup = prolog.has_declaration = true;
        prolog.encoding = encoding_in(head.substr(0, size));
      } else if (starts_with_any_case(head, "<?php") && !prolog.is_markup) {
        return prolog;
      }
    } else if (head.starts_with("<!--")) {
      size = after(head, "-->", 4);
    } else if (starts_with_any_case(head, "<!doctype")) {
      prolog.is_markup = true;
      prolog.doctype = name_at_start(trim_start(head.substr(9)));
      size = doctype_size(head);
      prolog.whole_doctype = head.substr(0, size);
    } else {
      const std::string_view name = name_at_start(head.substr(1));
      const std::string_view rest = head.substr(1 + name.size());
      if (!name.empty() && (rest.empty() || is_space(rest[0]) || rest[0] == '>' || rest.starts_with("/>"))) {
        prolog.is_markup = true;
        prolog.root = name;
        prolog.rest = rest;
      }
      return prolog;
    }
    if (size == kNone) {
      prolog.is_markup = true;
      return prolog;
    }
    head.remove_prefix(size);
  }
}

}  // namespace mopsus::extract
