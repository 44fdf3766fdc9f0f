#include "tests/support/locations.h"

#include <filesystem>

namespace mopsus::testing {

std::string source_dir() { return MOPSUS_SOURCE_DIR; }

std::string build_dir() { return MOPSUS_BUILD_DIR; }

std::optional<std::string> shared_path(std::string_view relative) {
  const auto path = std::filesystem::path(source_dir()).parent_path() / "shared" / relative;
  if (!std::filesystem::exists(path)) return std::nullopt;
  return std::filesystem::canonical(path).string();
}

}  // namespace mopsus::testing
