#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <string>

#include "index/store/store.h"
#include "protocol/base/descriptor.h"

// How the files of a source are reached.

namespace mopsus::merge {

/// Opens an absolute path for reading, and fails with ELOOP if any part of it is a symbolic link. Sources are stored
/// with their links resolved, so a link on the way could only lead out of the source, or to what is indexed anyway.
/// On failure, errno tells why.
Descriptor open_without_links(const std::string& path, int flags = 0);

/// Whether an errno value means that nothing we would index is at a path.
bool means_absent(int code);

std::string describe_errno(int code);

store::FileStamp stamp_of(const struct stat& status);

/// Whole seconds since 1970.
int64_t modified_seconds(const store::FileStamp& stamp);

/// Why a folder or file source cannot be reached; empty if it can. A root that is missing or unreadable is offline.
/// So is one that looks like the folder under a file system that was unmounted.
std::string offline_reason(const store::Store& store, const Source& source);

/// Whether a folder is on another device than the one above it.
bool is_mount_point(const std::string& path, const struct stat& status);

}  // namespace mopsus::merge
