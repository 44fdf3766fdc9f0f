#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mopsus::testing {

/// The checkout's root.
std::string source_dir();

/// The folder that holds the built programs.
std::string build_dir();

/// A file or folder under ../shared, where that exists. A test that gets nothing skips itself with a message.
std::optional<std::string> shared_path(std::string_view relative);

}  // namespace mopsus::testing
