#pragma once

#include "index/store/file_system.h"

namespace mopsus::store {

/// Maps a file for reading. Where the file is later cut short, or the disk cannot read a page, the mapping reads as
/// zeros, which fail their checksum, instead of ending the process with SIGBUS.
Mapping map_guarded(int descriptor, uint64_t size, const std::string& path);

/// How often that has happened in this process.
uint64_t mapping_faults();

}  // namespace mopsus::store
