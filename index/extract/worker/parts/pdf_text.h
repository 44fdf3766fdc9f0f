#pragma once

#include "index/extract/tree/flow.h"

class TextPage;

namespace mopsus::extract {

/// Writes the words that poppler found on a page as paragraphs in reading order, with words that a line end broke
/// made whole. False if there are none.
bool write_pdf_text(TextPage& page, Flow& flow);

}  // namespace mopsus::extract
