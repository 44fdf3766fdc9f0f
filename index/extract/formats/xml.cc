#include "index/extract/markup/xml_file.h"

namespace mopsus::extract {
namespace {

/// Files of these kinds often start with a tag without being XML.
constexpr std::string_view kOtherText =
    "txt text log md markdown mdx rst csv tsv php jsp asp aspx erb vue svelte jsx tsx tpl conf";

}  // namespace

bool read_xml(File& file) {
  const Prolog prolog = read_prolog(file.text_head());
  if (!prolog.is_markup) return false;
  const bool certain = prolog.has_declaration || !prolog.doctype.empty() || file.extension() == "xml";
  const XmlClaim claim = certain                                      ? XmlClaim::kCertain
                         : file.named(kOtherText) || file.is_binary() ? XmlClaim::kDoubtful
                                                                      : XmlClaim::kLikely;
  return read_xml_file(file, prolog, claim, [&]() -> TreeSink& { return file.begin("xml"); });
}

}  // namespace mopsus::extract
