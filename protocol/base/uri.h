#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mopsus {

/// Parts a container's URI from the name of a member: file:///srv/old.zip!/notes/a.txt.
inline constexpr std::string_view kMemberSeparator = "!/";

/// Encodes every byte but ASCII letters, digits, "-._~" and "/". Paths need not be UTF-8.
std::string percent_encode(std::string_view bytes);

/// A "%" that is not followed by two hexadecimal digits stays as it is.
std::string percent_decode(std::string_view text);

/// The URI of an absolute path.
std::string file_uri(std::string_view absolute_path);

/// The path that a file URI names, or nothing for another scheme.
std::optional<std::string> file_path(std::string_view uri);

/// Whether `uri` is `scope` itself, or lies in the folder or container that `scope` names.
bool uri_within(std::string_view uri, std::string_view scope);

/// The last part of a URI, decoded: the file's name.
std::string uri_file_name(std::string_view uri);

}  // namespace mopsus
