#include "index/extract/source/ascii.h"
#include "index/extract/worker/office/ooxml.h"

namespace mopsus::extract {
namespace {

class StylesReader final : public PartReader {
 public:
  explicit StylesReader(ParagraphStyles& styles) : styles_(styles) {}

 private:
  void start(std::string_view name) override {
    if (name == "latentStyles" || name == "docDefaults" || (name == "style" && attribute("type") != "paragraph"))
      return skip();
    if (name == "style") style_ = &styles_[std::string(attribute("styleId"))];
    if (style_ == nullptr) return;
    if (name == "name") {
      // Built-in styles keep their English names in every language; their ids do not.
      const std::string label = to_lower(attribute("val"));
      style_->is_title = label == "title";
      if (label.starts_with("heading "))
        style_->heading_level = static_cast<int>(parse_integer(label.substr(8)).value_or(0));
    } else if (name == "outlineLvl") {
      style_->heading_level = number("val", 9) < 9 ? static_cast<int>(number("val", 0)) + 1 : -1;
    } else if (name == "basedOn") {
      style_->based_on = attribute("val");
    } else if (name == "numPr") {
      style_->is_list = true;
    }
  }

  ParagraphStyles& styles_;
  ParagraphStyle* style_ = nullptr;
};

/// Some programs leave out the list of a document's parts, and a file that was cut short may have lost it.
std::vector<Package::Relationship> links_by_name(const Package& package) {
  std::vector<Package::Relationship> links;
  for (const std::string& name : package.names()) {
    for (const char* type : {"styles", "header", "footer", "footnotes", "endnotes", "comments"}) {
      const std::string start = std::string("word/") + type;
      if (name.starts_with(start) && name.ends_with(".xml") && !is_letter(name[start.size()]))
        links.push_back({"", type, name});
    }
  }
  return links;
}

}  // namespace

bool read_docx(File& file) {
  Package* package = Package::of(file);
  const std::string main = package == nullptr ? "" : ooxml_main_part(*package, "word/", "document.xml");
  if (main.empty()) return false;
  Flow flow(file.begin("docx"), "document");
  flow.fill([&] {
    write_ooxml_properties(*package, flow);
    std::vector<Package::Relationship> links = package->relationships(main);
    if (links.empty()) links = links_by_name(*package);
    ParagraphStyles styles;
    StylesReader styles_reader(styles);
    for (const Package::Relationship& link : links) {
      if (link.type == "styles") package->parse(link.target, styles_reader);
    }
    OoxmlText body(flow, &styles);
    package->parse_needed(main, body);
    flow.return_to_root();

    for (const std::string_view type : {"footnotes", "endnotes", "comments", "header", "footer"}) {
      for (const Package::Relationship& link : links) {
        if (link.type == type) read_ooxml_part(*package, link.target, type.ends_with('s') ? "" : type, flow, &styles);
      }
    }
    read_ooxml_objects(file, *package, links, flow);
  });
  return true;
}

}  // namespace mopsus::extract
