#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mopsus::path {

std::string upper_case(std::string_view text);
std::string lower_case(std::string_view text);

/// `form` is "NFC", "NFD", "NFKC" or "NFKD"; nothing for another.
std::optional<std::string> normalized(std::string_view text, std::string_view form);

/// In NFC, and without what is not to be kept.
std::string simplified(std::string_view text, bool keep_case, bool keep_marks);

}  // namespace mopsus::path
