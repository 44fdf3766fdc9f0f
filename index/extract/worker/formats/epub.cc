#include <unordered_map>

#include "index/extract/markup/html_reader.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"
#include "index/extract/worker/office/package.h"

namespace mopsus::extract {
namespace {

/// Reads the parts that say where a book's chapters are: the container, the package document that it names, and
/// the list of encrypted parts.
class ContentsReader final : public PartReader {
 public:
  std::string package_part;
  std::vector<std::string> chapters;
  std::vector<std::string> encrypted;

 private:
  void start(std::string_view name) override {
    if (name == "rootfile" && package_part.empty()) package_part = resolve_part("", attribute("full-path"));
    if (name == "CipherReference") encrypted.push_back(resolve_part("", attribute("URI")));
    if (name == "item") parts_[std::string(attribute("id"))] = resolve_part(package_part, attribute("href"));
    if (name == "itemref") {
      if (auto part = parts_.extract(std::string(attribute("idref")))) chapters.push_back(std::move(part.mapped()));
    }
  }

  std::unordered_map<std::string, std::string> parts_;
};

bool is_page(std::string_view name) { return is_one_of(name.substr(name.rfind('.') + 1), "xhtml html htm"); }

}  // namespace

bool read_epub(File& file) {
  Package* package = Package::of(file);
  if (package == nullptr) return false;
  const bool says_so = contains(file.head().substr(0, 128), "application/epub+zip");
  if (!says_so && !(package->has("META-INF/container.xml") && (package->has("mimetype") || file.named("epub"))))
    return false;
  Flow flow(file.begin("epub"), "document");
  flow.fill([&] {
    ContentsReader contents;
    package->parse_needed("META-INF/container.xml", contents);
    package->parse("META-INF/encryption.xml", contents);
    Metadata metadata;
    if (!contents.package_part.empty()) {
      package->parse_needed(contents.package_part, contents);
      package->read_properties(contents.package_part, metadata);
    }
    metadata.write(flow);
    for (const std::string& part : contents.encrypted) {
      if (is_page(part)) throw BadInput("it is encrypted against copying");
    }
    if (contents.chapters.empty()) {
      contents.chapters = package->names();
      std::erase_if(contents.chapters, [](const std::string& name) { return !is_page(name); });
    }

    uint64_t number = 0;
    for (const std::string& part : contents.chapters) {
      const std::optional<Input> page = package->part(part);
      if (!package->has(part)) file.problem("it is damaged: its part " + part + " is missing");
      if (!page) continue;
      std::string buffer;
      TextStream text(*page, choose_encoding(*page, html_charset(page->read(0, 2048, buffer))));
      flow.open("chapter", numbered("chapter", ++number));
      read_html_text(text, flow);
      flow.return_to_root();
    }
  });
  return true;
}

}  // namespace mopsus::extract
