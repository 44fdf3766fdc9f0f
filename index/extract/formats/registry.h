#pragma once

#include <span>

#include "index/extract/file.h"

/// The text formats, in the order in which they are tried. Each is a function `bool read_NAME(File&)` in a file of
/// this folder. Binary formats are listed in worker/registry.h.
#define MOPSUS_TEXT_FORMATS(FORMAT) \
  FORMAT(html)                      \
  FORMAT(feed)                      \
  FORMAT(xml)                       \
  FORMAT(markdown)                  \
  FORMAT(json)                      \
  FORMAT(csv)                       \
  FORMAT(text)

#define MOPSUS_DECLARE_READER(name) bool read_##name(File& file);
#define MOPSUS_LIST_READER(name) read_##name,

namespace mopsus::extract {

MOPSUS_TEXT_FORMATS(MOPSUS_DECLARE_READER)

/// Hands a file that is not plain text to the worker program.
bool read_in_worker(File& file);

/// The readers of the main program.
inline std::span<const Reader> host_readers() {
  static constexpr Reader kReaders[] = {read_in_worker, MOPSUS_TEXT_FORMATS(MOPSUS_LIST_READER)};
  return kReaders;
}

}  // namespace mopsus::extract
