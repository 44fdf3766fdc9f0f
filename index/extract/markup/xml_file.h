#pragma once

#include <functional>

#include "index/extract/file.h"
#include "index/extract/markup/prolog.h"

namespace mopsus::extract {

/// How far a file's name and start say that it is XML. This decides what happens if it is not well-formed.
enum class XmlClaim : uint8_t {
  kCertain,   ///< It is repaired.
  kLikely,    ///< It is repaired, unless it turns out to have no real element.
  kDoubtful,  ///< It is taken only if it has no damage.
};

/// Reads XML as people save it: first as it is, and only after a fault in its true encoding and repaired. `begin`
/// starts the document afresh for each attempt. False if the file is not XML after all.
bool read_xml_file(File& file, const Prolog& prolog, XmlClaim claim, const std::function<TreeSink&()>& begin);

}  // namespace mopsus::extract
