#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mopsus::extract {

enum class Spacing : uint8_t {
  kCollapse,  ///< A run of white space becomes one space, and none starts the text.
  kKeep,
};

/// Appends `text` as a reader sees it: ligatures are spelled out, soft hyphens and other invisible marks within
/// words are dropped, as are terminal colours, and control characters become spaces. The result is valid UTF-8 whatever
/// `text` is.
void append_clean(std::string& out, std::string_view text, Spacing spacing);

/// `text` cleaned, collapsed and trimmed.
std::string cleaned(std::string_view text);

}  // namespace mopsus::extract
