#pragma once

#include <span>

#include "index/extract/file.h"

namespace mopsus::extract {

/// The text formats, in the order in which they are tried. Each is a function `bool read_NAME(File&)` in a file of
/// this folder. Binary formats are listed in worker/registry.cc.
#define MOPSUS_TEXT_FORMATS(FORMAT) FORMAT(xml)

#define MOPSUS_DECLARE_READER(name) bool read_##name(File& file);
#define MOPSUS_LIST_READER(name) read_##name,

MOPSUS_TEXT_FORMATS(MOPSUS_DECLARE_READER)

/// The readers of the main program.
inline std::span<const Reader> host_readers() {
  static constexpr Reader kReaders[] = {MOPSUS_TEXT_FORMATS(MOPSUS_LIST_READER)};
  return kReaders;
}

}  // namespace mopsus::extract
