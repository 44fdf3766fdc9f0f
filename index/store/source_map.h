#pragma once

#include <map>
#include <string>
#include <string_view>

#include "index/store/source.h"

namespace mopsus::store {

/// By URI.
using SourceMap = std::map<std::string, Source, std::less<>>;

/// The URI of the file that holds a document: its own, or its outermost container's.
std::string_view file_of(std::string_view document_uri);

/// The URI of the folder above a file URI. Empty for the root folder and for other schemes.
std::string_view parent_of(std::string_view uri);

/// What the URIs inside a folder start with.
std::string folder_prefix(std::string_view folder_uri);

/// The innermost source that holds a file or folder, or null.
const Source* owner_of(const SourceMap& sources, std::string_view uri);

/// owner_of() for many documents in a row, which mostly share their folder.
class OwnerFinder {
 public:
  explicit OwnerFinder(const SourceMap& sources) : sources_(sources) {}
  const Source* find(std::string_view document_uri);

 private:
  const SourceMap& sources_;
  std::string folder_;
  const Source* folder_owner_ = nullptr;
};

}  // namespace mopsus::store
