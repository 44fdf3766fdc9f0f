#include "index/extract/markup/xml_entities.h"

#include "index/extract/markup/entities.h"
#include "index/extract/source/ascii.h"
#include "protocol/base/error.h"

namespace mopsus::extract {
namespace {

constexpr uint64_t kFreeExpansion = uint64_t{8} << 20;
constexpr uint64_t kExpansionRatio = 20;
/// Charged for each reference, so that entities without text cannot multiply freely. One within an entity is
/// dearer, which makes the refusal of a bomb quick.
constexpr uint64_t kReferenceCost = 24;
constexpr uint64_t kInnerReferenceCost = 200;
/// libxml2 counts two for each entity within another in content.
constexpr int kDeepestNesting = 128;
constexpr std::string_view kModuleScheme = "module:";

/// The DTD file that the parser is in; empty for the document.
std::string_view current_file(const xmlParserCtxt* context) {
  for (int i = context->inputNr - 1; i >= 0; --i) {
    if (context->inputTab[i]->filename != nullptr) return context->inputTab[i]->filename;
  }
  return {};
}

}  // namespace

XmlEntities::XmlEntities(const DtdFiles& files, uint64_t document_size)
    : files_(files), allowance_(kFreeExpansion + kExpansionRatio * document_size) {}

XmlEntities::~XmlEntities() {
  if (stand_ins_ != nullptr) libxml().xmlFreeDoc(stand_ins_);
}

void XmlEntities::declare(xmlParserCtxt* context, const xmlChar* name, int type, const xmlChar* system_id,
                          xmlChar* content) {
  xmlChar empty[1] = {};
  std::string address;
  if (type == XML_EXTERNAL_GENERAL_PARSED_ENTITY) {
    type = XML_INTERNAL_GENERAL_ENTITY;
    content = empty;
  } else if (type == XML_EXTERNAL_PARAMETER_ENTITY) {
    spend(context, 1024);
    if (auto path = files_.find(as_text(system_id), current_file(context))) {
      address = std::string(kModuleScheme) + std::to_string(modules_.size());
      modules_.push_back(std::move(*path));
    } else {
      if (missing_dtd_.empty()) missing_dtd_ = as_text(system_id);
      type = XML_INTERNAL_PARAMETER_ENTITY;
      content = empty;
    }
  }
  libxml().xmlSAX2EntityDecl(context, name, type, nullptr, address.empty() ? nullptr : as_xml(address.c_str()),
                             content);
}

xmlEntity* XmlEntities::general(xmlParserCtxt* context, const xmlChar* name) {
  xmlEntity* entity = libxml().xmlGetDocEntity(context->myDoc, name);
  // After a declaration, the parser looks the entity up only to note how it was written.
  if (context->inSubset != 0 && context->instate != XML_PARSER_ATTRIBUTE_VALUE) return entity;
  if (entity == nullptr && stand_ins_ != nullptr) entity = libxml().xmlGetDocEntity(stand_ins_, name);
  if (entity == nullptr) {
    const std::string reference = "&" + std::string(as_text(name)) + ";";
    const std::optional<std::string> known = html_entity(as_text(name));
    if (!known && loss_.empty()) {
      loss_ = numbered("line", static_cast<uint64_t>(context->input->line)) + ": the entity " + reference +
              " is not declared";
      if (!missing_dtd_.empty()) loss_ += "; put " + missing_dtd_ + " beside the file";
    }
    spend(context, 256);
    entity = stand_in(name, known.value_or(reference));
  }
  spend(context, static_cast<uint64_t>(entity->length));
  return entity;
}

xmlEntity* XmlEntities::parameter(xmlParserCtxt* context, const xmlChar* name) {
  xmlEntity* entity = libxml().xmlGetParameterEntity(context->myDoc, name);
  spend(context, entity == nullptr ? 0 : static_cast<uint64_t>(entity->length));
  return entity;
}

xmlEntity* XmlEntities::nothing() {
  const xmlChar* name = as_xml("#nothing");
  xmlEntity* entity = stand_ins_ == nullptr ? nullptr : libxml().xmlGetDocEntity(stand_ins_, name);
  return entity != nullptr ? entity : stand_in(name, "");
}

xmlEntity* XmlEntities::stand_in(const xmlChar* name, std::string_view text) {
  if (stand_ins_ == nullptr) {
    stand_ins_ = libxml().xmlNewDoc(nullptr);
    libxml().xmlCreateIntSubset(stand_ins_, as_xml("stand-ins"), nullptr, nullptr);
  }
  std::string content;
  for (const char c : text) content += c == '&' ? "&#38;" : c == '<' ? "&#60;" : std::string(1, c);
  xmlEntity* entity = libxml().xmlAddDocEntity(stand_ins_, name, XML_INTERNAL_GENERAL_ENTITY, nullptr, nullptr,
                                               as_xml(content.c_str()));
  if (entity == nullptr) throw std::bad_alloc();
  return entity;
}

xmlParserInput* XmlEntities::open_dtd(xmlParserCtxt* context, const xmlChar* system_id) {
  if (const auto path = files_.find(as_text(system_id), {})) return open(context, *path);
  missing_dtd_ = as_text(system_id);
  return nullptr;
}

xmlParserInput* XmlEntities::open_module(xmlParserCtxt* context, std::string_view address) {
  if (!address.starts_with(kModuleScheme)) return nullptr;
  const auto index = static_cast<size_t>(parse_integer(address.substr(kModuleScheme.size())).value_or(-1));
  return index < modules_.size() ? open(context, modules_[index]) : nullptr;
}

xmlParserInput* XmlEntities::open(xmlParserCtxt* context, const std::string& path) {
  const std::string text = DtdFiles::read(path);
  spend(context, 1024 + text.size() / 4);
  xmlParserInputBuffer* buffer =
      libxml().xmlParserInputBufferCreateMem(text.c_str(), static_cast<int>(text.size()), XML_CHAR_ENCODING_NONE);
  xmlParserInput* input = libxml().xmlNewIOInputStream(context, buffer, XML_CHAR_ENCODING_NONE);
  if (input != nullptr) input->filename = reinterpret_cast<char*>(libxml().xmlStrdup(as_xml(path.c_str())));
  return input;
}

void XmlEntities::spend(const xmlParserCtxt* context, uint64_t bytes) {
  spent_ += bytes + (context->depth > 0 && context->inSubset == 0 ? kInnerReferenceCost : kReferenceCost);
  if (spent_ > allowance_) {
    throw LimitExceeded("its entities expand past the limit of 8 MiB and 20 times the file's size");
  }
  if (context->depth > kDeepestNesting || context->inputNr > kDeepestNesting / 2) {
    throw LimitExceeded("its entities refer to themselves, or nest past the limit of 64");
  }
}

}  // namespace mopsus::extract
