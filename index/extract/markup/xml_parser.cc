#include "index/extract/markup/xml_parser.h"

#include <algorithm>
#include <cstring>
#include <exception>
#include <vector>

#include "index/extract/markup/xml_entities.h"
#include "index/extract/source/ascii.h"
#include "index/segment/builder.h"

namespace mopsus::extract {
namespace {

/// libxml2 holds a tag, comment or CDATA section whole.
constexpr uint64_t kLongestToken = uint64_t{128} << 20;
/// It compares each attribute of an element with every other.
constexpr int kMostAttributes = 10'000;
constexpr int kAttributeFields = 5;  // Local name, prefix, namespace, start and end of the value.

std::string_view slice(const xmlChar* text, ptrdiff_t size) {
  return {reinterpret_cast<const char*>(text), static_cast<size_t>(size)};
}

/// One parse. It never halts libxml2 from within a callback, which frees buffers that the parser still uses.
/// Instead the input runs dry, entities turn empty, and events are ignored.
class Parser {
 public:
  Parser(Stream& xml, uint64_t size, TreeSink& sink, const DtdFiles& dtd_files)
      : xml_(xml), sink_(sink), entities_(dtd_files, size) {}

  XmlOutcome run() {
    static xmlSAXHandler handler = prepare();
    const Libxml& api = libxml();
    api.xmlSetStructuredErrorFunc(nullptr, [](void*, xmlError*) {});  // For this thread; else some go to stderr.
    context_ = api.xmlCreateIOParserCtxt(&handler, nullptr, on_read, nullptr, this, XML_CHAR_ENCODING_NONE);
    if (context_ == nullptr) throw std::bad_alloc();
    context_->_private = this;
    // The limits that XML_PARSE_HUGE lifts refuse some real files; ours take their place.
    api.xmlCtxtUseOptions(
        context_, XML_PARSE_NOENT | XML_PARSE_DTDLOAD | XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_IGNORE_ENC);
    api.xmlParseDocument(context_);
    if (!stopped_ && (context_->wellFormed == 0 || !drained())) fail(context_, "it is not well-formed XML");
    if (context_->myDoc != nullptr) api.xmlFreeDoc(context_->myDoc);
    api.xmlFreeParserCtxt(context_);

    if (thrown_) std::rethrow_exception(thrown_);
    if (outcome_.complete) outcome_.problem = entities_.loss();
    return std::move(outcome_);
  }

 private:
  static xmlParserCtxt* context_of(void* data) { return static_cast<xmlParserCtxt*>(data); }

  /// Runs a callback's work, and keeps an exception from passing through libxml2.
  template <typename Work>
  void guarded(const Work& work) {
    if (stopped_) return;
    try {
      work(*this);
    } catch (...) {
      thrown_ = std::current_exception();
      stopped_ = true;
    }
  }

  static Parser& parser_of(void* data) { return *static_cast<Parser*>(context_of(data)->_private); }

  template <typename Work>
  static void event(void* data, const Work& work) {
    Parser& parser = parser_of(data);
    parser.token_size_ = 0;
    parser.guarded(work);
  }

  static xmlSAXHandler prepare() {
    libxml().xmlInitParser();
    libxml().xmlSetExternalEntityLoader(on_load);
    xmlSAXHandler handler{};
    handler.initialized = XML_SAX2_MAGIC;
    handler.serror = on_error;
    handler.startElementNs = on_open;
    handler.endElementNs = on_close;
    handler.characters = handler.ignorableWhitespace = handler.cdataBlock = on_text;
    handler.comment = on_comment;
    handler.processingInstruction = on_instruction;
    handler.internalSubset = on_doctype;
    handler.externalSubset = libxml().xmlSAX2ExternalSubset;
    handler.resolveEntity = on_dtd;
    handler.entityDecl = on_entity_declared;
    handler.getEntity = on_general_entity;
    handler.getParameterEntity = on_parameter_entity;
    return handler;
  }

  static int on_read(void* data, char* buffer, int room) {
    size_t filled = 0;
    static_cast<Parser*>(data)->guarded(
        [&](Parser& parser) { filled = parser.fill(buffer, static_cast<size_t>(room)); });
    return static_cast<int>(filled);
  }

  size_t fill(char* buffer, size_t room) {
    if (token_size_ > kLongestToken)
      throw LimitExceeded("a tag, comment or CDATA section is past the limit of 128 MiB");
    // The array of attributes doubles as it grows.
    if (context_->maxatts > 2 * kAttributeFields * (kMostAttributes + 8)) refuse_attributes();
    if (context_->nsNr > 2 * kMostAttributes) throw LimitExceeded("it is past the limit of 10,000 namespaces in scope");
    size_t filled = 0;
    while (filled < room) {
      if (piece_.empty()) piece_ = xml_.next();
      if (piece_.empty()) break;
      const size_t count = std::min(room - filled, piece_.size());
      std::memcpy(buffer + filled, piece_.data(), count);
      piece_.remove_prefix(count);
      filled += count;
    }
    token_size_ += filled;
    return filled;
  }

  /// libxml2 takes a zero byte after the root for the end of the file.
  bool drained() const { return context_->input == nullptr || context_->input->cur >= context_->input->end; }

  [[noreturn]] static void refuse_attributes() {
    throw LimitExceeded("an element is past the limit of 10,000 attributes");
  }

  static void on_open(void* data, const xmlChar* local, const xmlChar* prefix, const xmlChar* uri, int namespace_count,
                      const xmlChar** namespaces, int attribute_count, int defaulted, const xmlChar** attributes) {
    event(data, [&](Parser& parser) {
      parser.open(local, prefix, uri, static_cast<size_t>(attribute_count - defaulted), attributes);
      for (int i = 0; i < namespace_count; ++i) {
        parser.sink_.declare_namespace(as_text(namespaces[2 * i]), as_text(namespaces[2 * i + 1]));
      }
    });
  }

  void open(const xmlChar* local, const xmlChar* prefix, const xmlChar* uri, size_t count, const xmlChar** fields) {
    if (++depth_ > kMaxDepth) throw LimitExceeded("its elements nest past the limit of 2,048");
    if (count >= names_.size()) {
      if (count > kMostAttributes) refuse_attributes();
      names_.resize(count + 8);
      attributes_.resize(count + 8);
    }
    for (size_t i = 0; i < count; ++i, fields += kAttributeFields) {
      attributes_[i] = {name(fields[0], fields[1], fields[2], names_[i]), slice(fields[3], fields[4] - fields[3])};
    }
    sink_.open(name(local, prefix, uri, names_[count]), {attributes_.data(), count});
  }

  static Name name(const xmlChar* local, const xmlChar* prefix, const xmlChar* uri, std::string& joined) {
    if (prefix == nullptr) return {as_text(local), as_text(uri)};
    joined.assign(as_text(prefix)).append(1, ':').append(as_text(local));
    return {joined, as_text(uri)};
  }

  static void on_close(void* data, const xmlChar* /*local*/, const xmlChar* /*prefix*/, const xmlChar* /*uri*/) {
    event(data, [](Parser& parser) {
      --parser.depth_;
      parser.sink_.close();
    });
  }

  static void on_text(void* data, const xmlChar* text, int size) {
    if (size > 0) event(data, [&](Parser& parser) { parser.sink_.text(slice(text, size)); });
  }

  static void on_comment(void* data, const xmlChar* text) {
    if (context_of(data)->inSubset == 0) event(data, [&](Parser& parser) { parser.sink_.comment(as_text(text)); });
  }

  static void on_instruction(void* data, const xmlChar* target, const xmlChar* text) {
    if (context_of(data)->inSubset != 0) return;
    event(data, [&](Parser& parser) { parser.sink_.instruction(as_text(target), as_text(text)); });
  }

  /// Only a DTD needs a libxml2 document, to keep its entities in.
  static void on_doctype(void* data, const xmlChar* name, const xmlChar* public_id, const xmlChar* system_id) {
    libxml().xmlSAX2StartDocument(data);
    libxml().xmlSAX2InternalSubset(data, name, public_id, system_id);
  }

  static xmlParserInput* on_dtd(void* data, const xmlChar* /*public_id*/, const xmlChar* system_id) {
    xmlParserInput* input = nullptr;
    event(data, [&](Parser& parser) { input = parser.entities_.open_dtd(context_of(data), system_id); });
    return input;
  }

  /// Stands for the whole process between libxml2 and every file or URL.
  static xmlParserInput* on_load(const char* address, const char* /*public_id*/, xmlParserCtxt* context) {
    if (address == nullptr || context == nullptr || context->sax == nullptr || context->sax->resolveEntity != on_dtd) {
      return nullptr;
    }
    xmlParserInput* input = nullptr;
    event(context, [&](Parser& parser) { input = parser.entities_.open_module(context, address); });
    return input;
  }

  static void on_entity_declared(void* data, const xmlChar* name, int type, const xmlChar* /*public_id*/,
                                 const xmlChar* system_id, xmlChar* content) {
    parser_of(data).guarded(
        [&](Parser& parser) { parser.entities_.declare(context_of(data), name, type, system_id, content); });
  }

  static xmlEntity* on_general_entity(void* data, const xmlChar* name) {
    Parser& parser = parser_of(data);
    xmlEntity* entity = nullptr;
    parser.guarded([&](Parser&) { entity = parser.entities_.general(context_of(data), name); });
    return parser.stopped_ ? parser.entities_.nothing() : entity;
  }

  static xmlEntity* on_parameter_entity(void* data, const xmlChar* name) {
    xmlEntity* entity = nullptr;
    parser_of(data).guarded([&](Parser& parser) { entity = parser.entities_.parameter(context_of(data), name); });
    return entity;
  }

  static void on_error(void* data, xmlError* error) {
    if (error->level != XML_ERR_FATAL) return;
    parser_of(data).guarded(
        [&](Parser& parser) { parser.fail(context_of(data), error->message == nullptr ? "" : error->message); });
  }

  void fail(const xmlParserCtxt* at, std::string_view message) {
    std::string cause(trim(message.substr(0, message.find('\n'))));
    if (cause.size() > 1 && is_lower(cause[1])) cause[0] = to_lower(cause[0]);
    const xmlParserInput* input = context_->inputNr > 0 ? context_->inputTab[0] : nullptr;
    std::string place = numbered("line", input == nullptr ? 1 : static_cast<uint64_t>(input->line));
    if (at->inSubset == 2) place += " of its DTD";
    outcome_ = {.complete = false, .problem = place + ": " + cause};
    stopped_ = true;
  }

  Stream& xml_;
  TreeSink& sink_;
  XmlEntities entities_;
  xmlParserCtxt* context_ = nullptr;
  std::string_view piece_;
  std::vector<Attribute> attributes_;
  std::vector<std::string> names_;
  uint64_t token_size_ = 0;
  uint32_t depth_ = 0;
  bool stopped_ = false;
  std::exception_ptr thrown_;
  XmlOutcome outcome_;
};

}  // namespace

XmlOutcome parse_xml(Stream& xml, uint64_t size, TreeSink& sink, const DtdFiles& dtd_files) {
  return Parser(xml, size, sink, dtd_files).run();
}

}  // namespace mopsus::extract
