#include "router/facets/prose.h"

#include <algorithm>
#include <initializer_list>

namespace mopsus::facet {
namespace {

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

bool is_document(std::string_view root) {
  return is_among(root, {"document", "presentation", "message", "html", "page", "topic"});
}

bool divides_prose(std::string_view name) {
  return is_among(name, {"section", "sect1", "sect2", "chapter", "appendix", "refsect1", "p", "para", "div"});
}

bool is_part_of_body(std::string_view name) {
  return is_among(name, {"page", "slide", "table", "list", "item", "quote", "code", "heading", "header", "footer",
                         "notes", "note", "comment", "master", "object", "steps", "terms", "figure"});
}

}  // namespace mopsus::facet
