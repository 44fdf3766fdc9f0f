#pragma once

#include <string_view>

// The names that running text has, in the trees that Mopsus makes of documents and in common XML.

namespace mopsus::facet {

/// Whether a root of this name is that of a document to be read.
bool is_document(std::string_view root);

/// What text is divided into under any root.
bool divides_prose(std::string_view name);

/// What else the body of a document is made of.
bool is_part_of_body(std::string_view name);

}  // namespace mopsus::facet
