#pragma once

#include <cstdint>
#include <string>

#include "index/extract/markup/dtd_files.h"
#include "index/extract/source/input.h"
#include "index/segment/tree_sink.h"

namespace mopsus::extract {

struct XmlOutcome {
  bool complete = true;  ///< False if the parse stopped at a fault.
  std::string problem;   ///< The fault, or else why text is missing; with its line.
};

/// Parses UTF-8, whatever its declaration says, and gives `sink` the tree as written: no defaults from a DTD, and
/// white space kept. Elements may be left open after a fault. `size` is about that of the whole stream. Throws
/// LimitExceeded, and what the stream or the sink throw.
XmlOutcome parse_xml(Stream& xml, uint64_t size, TreeSink& sink, const DtdFiles& dtd_files = {});

}  // namespace mopsus::extract
