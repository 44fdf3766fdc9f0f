#pragma once

#include <cstdint>

#include "index/extract/source/input.h"
#include "index/extract/tree/flow.h"

namespace mopsus::extract {

enum class TextKind : uint8_t {
  kProse,    ///< Paragraphs between empty lines; an underlined line is a heading.
  kCode,     ///< Paragraphs between empty lines.
  kLog,      ///< An element for each line.
  kMessage,  ///< As prose, where line numbers mean nothing to a person.
};

void read_plain_text(Stream& text, TextKind kind, Flow& flow);

}  // namespace mopsus::extract
