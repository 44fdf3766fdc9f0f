#pragma once

#include <string>
#include <string_view>

namespace mopsus::testing {

/// A new private folder, removed with all that it holds when this object goes.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::string& path() const { return path_; }
  std::string path(std::string_view relative) const;

  /// Writes a file, making its folders, and returns its full path.
  std::string write(std::string_view relative, std::string_view content) const;

 private:
  std::string path_;
};

std::string read_file(const std::string& path);

}  // namespace mopsus::testing
