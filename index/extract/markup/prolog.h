#pragma once

#include <string_view>

namespace mopsus::extract {

/// What the start of a file says, if it is markup. The strings point into it.
struct Prolog {
  bool is_markup = false;
  bool has_declaration = false;
  std::string_view encoding;  ///< From the XML declaration.
  std::string_view doctype;   ///< The name in <!DOCTYPE>.
  std::string_view whole_doctype;
  std::string_view root;  ///< The first element's name; empty if it does not come within the head.
  std::string_view rest;  ///< What follows that name.
};

Prolog read_prolog(std::string_view head);

/// The size of the <!DOCTYPE> declaration that starts `text`, with its internal subset; npos if it does not end.
size_t doctype_size(std::string_view text);

}  // namespace mopsus::extract
