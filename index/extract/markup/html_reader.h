#pragma once

#include <cstdint>
#include <string_view>

#include "index/extract/source/input.h"
#include "index/extract/tree/flow.h"

namespace mopsus::extract {

struct HtmlSettings {
  bool metadata = false;    ///< Write the title and the <meta> facts.
  uint64_t first_line = 0;  ///< Of the HTML in its file; 0 if lines mean nothing to a person.
};

/// Gives `flow` what a browser would show of `html`, which is UTF-8.
void read_html_text(Stream& html, Flow& flow, const HtmlSettings& settings = {});
void read_html_text(std::string_view html, Flow& flow, const HtmlSettings& settings = {});

/// Whether HTML has an element of this name, in lower case.
bool is_html_element(std::string_view name);

/// The encoding that the start of a page declares, if any.
std::string_view html_charset(std::string_view head);

}  // namespace mopsus::extract
