#include "index/extract/source/ascii.h"
#include "index/extract/worker/office/ooxml.h"

namespace mopsus::extract {
namespace {

class SlideListReader final : public PartReader {
 public:
  std::vector<std::string> ids;

 private:
  void start(std::string_view name) override {
    if (name == "sldId" && !relationship_id().empty()) ids.emplace_back(relationship_id());
  }
};

/// The parts of the slides, in the order in which they are shown; by their names if that order is lost.
std::vector<std::string> slide_parts(Package& package, const std::string& main) {
  SlideListReader list;
  package.parse(main, list);
  std::unordered_map<std::string, std::string> targets;
  for (Package::Relationship& link : package.relationships(main)) targets[link.id] = std::move(link.target);
  std::vector<std::string> parts;
  for (const std::string& id : list.ids) {
    if (targets.contains(id)) parts.push_back(std::move(targets.extract(id).mapped()));
  }
  return parts.empty() ? package.numbered_parts("ppt/slides/slide") : parts;
}

void read_slide(File& file, Package& package, const std::string& part, Flow& flow) {
  OoxmlText text(flow);
  package.parse_needed(part, text);
  flow.close_to(1);
  const std::vector<Package::Relationship> links = package.relationships(part);
  read_ooxml_objects(file, package, links, flow);
  for (const Package::Relationship& link : links) {
    if (link.type == "notesSlide") read_ooxml_part(package, link.target, "notes", flow);
    if (link.type == "comments") read_ooxml_part(package, link.target, "comment", flow);
  }
}

}  // namespace

bool read_pptx(File& file) {
  Package* package = Package::of(file);
  if (package == nullptr) return false;
  const std::string main = ooxml_main_part(*package, "ppt/", "presentation.xml");
  if (main.empty() && !package->has("ppt/slides/slide1.xml")) return false;
  Flow flow(file.begin("pptx"), "presentation");
  flow.fill([&] {
    write_ooxml_properties(*package, flow);
    uint64_t number = 0;
    for (const std::string& part : slide_parts(*package, main)) {
      flow.open("slide", numbered("slide", ++number));
      flow.sink();  // A slide without text is written too, so that slide[3] is slide 3.
      read_slide(file, *package, part, flow);
      flow.return_to_root();
    }
    for (const char* start : {"ppt/slidemasters/slidemaster", "ppt/slidelayouts/slidelayout"}) {
      for (const std::string& part : package->numbered_parts(start)) {
        flow.open("master", "master slide");
        OoxmlText text(flow, nullptr, OoxmlText::Placeholders::kPrompts);
        package->parse(part, text);
        flow.return_to_root();
      }
    }
  });
  return true;
}

}  // namespace mopsus::extract
