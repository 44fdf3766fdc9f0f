#include "index/store/source_map.h"

#include "protocol/base/uri.h"

namespace mopsus::store {

constexpr std::string_view kRoot = "file:///";

std::string_view file_of(std::string_view document_uri) {
  return document_uri.substr(0, document_uri.find(kMemberSeparator));
}

std::string_view parent_of(std::string_view uri) {
  if (!uri.starts_with(kRoot) || uri == kRoot) return {};
  return uri.substr(0, std::max(uri.rfind('/'), kRoot.size()));
}

std::string folder_prefix(std::string_view folder_uri) {
  return std::string(folder_uri) + (folder_uri == kRoot ? "" : "/");
}

const Source* owner_of(const SourceMap& sources, std::string_view uri) {
  for (; !uri.empty(); uri = parent_of(uri)) {
    if (const auto found = sources.find(uri); found != sources.end()) return &found->second;
  }
  return nullptr;
}

const Source* OwnerFinder::find(std::string_view document_uri) {
  const std::string_view file = file_of(document_uri);
  if (const auto found = sources_.find(file); found != sources_.end()) return &found->second;
  if (const std::string_view folder = parent_of(file); folder != folder_) {
    folder_ = folder;
    folder_owner_ = owner_of(sources_, folder);
  }
  return folder_owner_;
}

}  // namespace mopsus::store
