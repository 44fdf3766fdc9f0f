#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "node/watch/backlog.h"
#include "protocol/base/descriptor.h"

namespace mopsus::watch {

/// Something that happened in a watched folder.
struct Notice {
  std::string uri;
  Event event;
  uint32_t rename = 0;   ///< The same, and not zero, for the two halves of a rename.
  bool is_self = false;  ///< It is about the watched folder itself.
  bool unmounted = false;
};

/// The kernel's watches on folders, by URI. Only wait() and interrupt() are thread-safe.
class Inotify {
 public:
  /// Zero: as many as the system gives.
  explicit Inotify(uint64_t max_watches);

  /// Returns why changes in the folder will not be told; empty if they will.
  std::string watch(const std::string& folder_uri);
  void unwatch_if(const std::function<bool(const std::string& folder_uri)>& unwanted);

  /// Blocks until there is something to read. Returns false once interrupted.
  bool wait() const;
  void interrupt() const;

  /// Takes what is queued, up to a few thousand events. Returns false if the queue overflowed, and events were lost.
  bool read(std::vector<Notice>& notices);

 private:
  void unwatch_tree(const std::string& folder_uri);
  std::map<std::string, int>::iterator unwatch(std::map<std::string, int>::iterator folder);

  uint64_t max_watches_;
  Descriptor queue_, interruption_;
  std::map<std::string, int> watches_;
  std::unordered_map<int, std::string> folders_;
};

/// The name of a path's file system if others can change it without this kernel knowing; else null.
const char* remote_file_system(const std::string& path);

}  // namespace mopsus::watch
