#include "index/extract/worker/office/ooxml.h"

#include <algorithm>

#include "index/extract/source/ascii.h"
#include "index/extract/worker/parts/attachment.h"

namespace mopsus::extract {
namespace {

/// Tracked deletions and former formatting; the second copy of a drawing; readings above East Asian text; and large
/// parts that hold no text.
constexpr std::string_view kLeftOut =
    "del moveFrom pPrChange Fallback rt rPh rPr spPr tblPr tcPr sectPr sdtPr lstStyle numCache txStyles";

std::string_view container_of(std::string_view name) {
  return name == "tbl" ? "table" : name == "tr" ? "row" : name == "tc" ? "cell" : "";
}

bool is_note(std::string_view name) { return name == "footnote" || name == "endnote" || name == "comment"; }

}  // namespace

void OoxmlText::start(std::string_view name) {
  if (name == "r" || name == "t") return;
  if (name == "p") {
    flow_.end_paragraph();
    if (in_title_) flow_.set_style("title");
  } else if (is_one_of(name, kLeftOut) || (name == "fld" && attribute("type") == "slidenum")) {
    skip();
  } else if (name == "br" || name == "cr") {
    flow_.line_break();
  } else if (name == "tab" || name == "ptab" || name == "sym" || name == "footnoteReference" ||
             name == "endnoteReference") {
    flow_.text(" ");
  } else if (name == "noBreakHyphen") {
    flow_.text("-");
  } else if (name == "pStyle") {
    apply_style(attribute("val"));
  } else if (name == "outlineLvl" && number("val", 9) < 9) {
    flow_.set_heading(static_cast<int>(number("val", 0)) + 1);
  } else if (name == "numPr" || name == "ilvl") {
    flow_.set_list_level(static_cast<size_t>(std::max<int64_t>(number("val", 0), 0)) + 1);
  } else if (name == "numId" && attribute("val") == "0") {
    flow_.set_list_level(0);
  } else if (name == "ph") {
    const std::string_view type = attribute("type");
    in_title_ = type == "title" || type == "ctrTitle";
    hidden_ = type == "sldNum" || (placeholders_ == Placeholders::kPrompts && type != "ftr" && type != "hdr");
  } else if (name == "txbxContent") {
    flow_.begin_aside("textbox", "text box");
  } else if (name == "textpath") {  // A watermark.
    flow_.text(attribute("string"));
  } else if (name == "ddList") {
    chosen_entry_ = -1;
    entries_ = 0;
  } else if (name == "result" || (name == "default" && chosen_entry_ < 0)) {
    chosen_entry_ = number("val", 0);
  } else if (name == "listEntry") {
    if (entries_++ == std::max<int64_t>(chosen_entry_, 0)) flow_.text(" " + std::string(attribute("val")) + " ");
  } else if (is_note(name)) {
    start_note(name);
  } else if (!container_of(name).empty()) {
    flow_.open(container_of(name));
  }
}

void OoxmlText::start_note(std::string_view name) {
  if (!attribute("type").empty() && attribute("type") != "normal") return skip();  // The line above the notes.
  const std::string_view element = name == "footnote" ? "footnote" : name == "endnote" ? "endnote" : "comment";
  const std::string_view cell = attribute("ref");
  flow_.open(element, cell.empty() ? numbered(element, ++notes_) : "comment on " + std::string(cell),
             attribute("author"));
}

void OoxmlText::end(std::string_view name) {
  if (name == "r" || name == "t") return;
  if (name == "p" || name == "v" || name == "text") {
    flow_.end_paragraph();
  } else if (name == "sp" || name == "pic" || name == "graphicFrame") {
    in_title_ = hidden_ = false;
  } else if (name == "txbxContent") {
    flow_.end_aside();
  } else if (is_note(name) || !container_of(name).empty()) {
    flow_.close();
  }
}

void OoxmlText::characters(std::string_view text) {
  // `v` is a chart's label, and `text` a comment on a slide.
  if (!hidden_ && (element() == "t" || element() == "v" || element() == "text")) flow_.text(text);
}

void OoxmlText::apply_style(std::string_view id) {
  if (styles_ == nullptr) return;
  auto style = styles_->find(std::string(id));
  if (style == styles_->end() && starts_with_any_case(id, "heading"))
    flow_.set_heading(static_cast<int>(parse_integer(id.substr(7)).value_or(0)));
  for (int steps = 0; style != styles_->end() && steps < 10; ++steps, style = styles_->find(style->second.based_on)) {
    if (style->second.is_title && steps == 0) return flow_.set_style("title");
    if (style->second.heading_level != 0) return flow_.set_heading(style->second.heading_level);
    if (style->second.is_list) return flow_.set_list_level(1);
  }
}

std::string ooxml_main_part(Package& package, std::string_view folder, std::string_view usual) {
  std::string part = std::string(folder).append(usual);
  if (package.has(part)) return part;
  if (!package.has("_rels/.rels")) return {};
  const std::vector<std::string> names = package.names();
  if (std::none_of(names.begin(), names.end(), [&](const std::string& name) { return name.starts_with(folder); }))
    return {};
  for (const Package::Relationship& link : package.relationships("")) {
    if (link.type == "officeDocument" && link.target.ends_with(".xml")) return link.target;
  }
  return {};
}

void write_ooxml_properties(Package& package, Flow& flow) {
  Metadata metadata;
  for (const char* part : {"docProps/core.xml", "docProps/app.xml", "docProps/custom.xml"})
    package.read_properties(part, metadata);
  metadata.write(flow);
}

void read_ooxml_part(Package& package, std::string_view part, std::string_view container, Flow& flow,
                     const ParagraphStyles* styles) {
  const size_t depth = flow.depth();
  if (!container.empty()) flow.open(container, container == "textbox" ? "text box" : container);
  OoxmlText text(flow, styles);
  package.parse(part, text);
  flow.end_paragraph();
  flow.close_to(depth);
}

void read_ooxml_objects(File& file, Package& package, const std::vector<Package::Relationship>& links, Flow& flow) {
  for (const Package::Relationship& link : links) {
    if (link.external) continue;
    if (link.type == "chart" || link.type == "diagramData") {
      read_ooxml_part(package, link.target, link.type == "chart" ? "chart" : "diagram", flow);
    } else if (link.type == "drawing") {
      read_ooxml_part(package, link.target, "textbox", flow);
      std::vector<Package::Relationship> inner = package.relationships(link.target);
      std::erase_if(inner, [](const Package::Relationship& other) { return other.type == "drawing"; });
      read_ooxml_objects(file, package, inner, flow);
    } else if (link.type == "package" || link.type == "aFChunk" || link.type == "oleObject") {
      if (const auto content = package.part(link.target))
        read_attachment(file, flow, link.target.substr(link.target.rfind('/') + 1), *content);
    }
  }
}

}  // namespace mopsus::extract
