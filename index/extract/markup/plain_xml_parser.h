#pragma once

#include <string_view>

#include "index/extract/markup/dtd_files.h"
#include "index/extract/source/input.h"
#include "index/segment/tree_sink.h"

namespace mopsus::extract {

/// A short cut for the XML that most files are: well-formed UTF-8 that needs no DTD. It gives `sink` the events that
/// parse_xml() would, several times as fast. At anything else it returns false, with the tree unfinished, and
/// parse_xml() must decide.
bool parse_plain_xml(Stream& xml, TreeSink& sink);

/// Whether a document with this <!DOCTYPE> declaration, which may be empty, is worth giving to parse_plain_xml().
/// That passes over a doctype without looking for its DTD.
bool needs_no_dtd(std::string_view doctype, const DtdFiles& dtd_files);

}  // namespace mopsus::extract
