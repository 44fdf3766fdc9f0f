#pragma once

#include <span>
#include <string_view>

namespace mopsus::web {

/// A file of page/, compiled into the program.
struct Asset {
  std::string_view path;  ///< As in a URL: "/search/view.js".
  std::string_view content;

  /// For a Content-Type header.
  std::string_view type() const;
};

std::span<const Asset> all_assets();

/// Null if there is none.
const Asset* find_asset(std::string_view path);

}  // namespace mopsus::web
