#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mopsus::extract {

/// What one of HTML's named references stands for: "eacute" gives "é".
std::optional<std::string> html_entity(std::string_view name);

/// Appends `html`, which is text without tags, with its references resolved as a browser does.
void append_unescaped(std::string& text, std::string_view html);

}  // namespace mopsus::extract
