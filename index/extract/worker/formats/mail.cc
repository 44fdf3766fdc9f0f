#include <gmime/gmime.h>

#include <memory>
#include <unordered_set>

#include "index/extract/markup/html_reader.h"
#include "index/extract/remote/signatures.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/text_stream.h"
#include "index/extract/tree/plain_text.h"
#include "index/extract/worker/parts/attachment.h"
#include "index/extract/worker/parts/bytes.h"
#include "index/extract/worker/parts/glib_pointer.h"

namespace mopsus::extract {
namespace {

constexpr std::string_view kHeaders = "subject from to cc bcc reply-to keywords newsgroups organization";
constexpr int kDeepestPart = 40;

std::string_view or_empty(const char* text) { return text == nullptr ? "" : text; }

/// Whether the text has a word that is not in `seen`, to which all are added.
bool note_words(std::string_view text, std::unordered_set<std::string>& seen) {
  bool has_new = false;
  std::string word;
  for (size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && (is_letter(text[at]) || is_digit(text[at]) || !is_ascii(text[at]))) {
      word += to_lower(text[at]);
    } else if (!word.empty()) {
      has_new |= seen.insert(std::exchange(word, {})).second;
    }
  }
  return has_new;
}

/// Takes the alternatives of a body, and passes on each paragraph of the first, and those of the others that add a
/// word. So a passage is one hit, and yet nothing is lost where the HTML says more than the plain text.
class Alternatives final : public TreeSink {
 public:
  explicit Alternatives(Flow& flow) : flow_(flow) {}

  void start_next() { first_ = seen_.empty(); }

  void open(Name /*name*/, std::span<const Attribute> /*attributes*/) override {}
  void close() override {}
  void text(std::string_view text) override {
    if (!note_words(text, seen_) && !first_) return;
    flow_.verbatim(text);
    flow_.end_paragraph();
  }

 private:
  Flow& flow_;
  std::unordered_set<std::string> seen_;
  bool first_ = true;
};

class MessageReader {
 public:
  MessageReader(File& file, Flow& flow) : file_(file), flow_(flow) {}

  /// Reads a message into the element that is open.
  void read(std::string_view bytes) {
    const GlibPointer<GMimeStream> stream(g_mime_stream_mem_new_with_buffer(bytes.data(), bytes.size()));
    const GlibPointer<GMimeParser> parser(g_mime_parser_new_with_stream(stream.get()));
    GMimeParserOptions* options = g_mime_parser_options_new();
    g_mime_parser_options_set_warning_callback(
        options,
        [](gint64, GMimeParserWarning warning, const gchar*, gpointer cut) {
          *static_cast<bool*>(cut) |= warning == GMIME_WARN_TRUNCATED_MESSAGE;
        },
        &cut_short_);
    const GlibPointer<GMimeMessage> message(g_mime_parser_construct_message(parser.get(), options));
    g_mime_parser_options_free(options);
    if (message) {
      read_message(*message, 0);
      if (cut_short_ && GMIME_IS_MULTIPART(message->mime_part)) file_.problem("a message is cut short");
    } else {
      file_.problem("a message's headers are damaged; it was read as plain text");
      read_body(bytes, false, {}, flow_);
    }
  }

 private:
  void read_message(GMimeMessage& message, int depth) {
    GMimeObject* body = g_mime_message_get_mime_part(&message);
    const std::string_view charset =
        body == nullptr ? "" : or_empty(g_mime_object_get_content_type_parameter(body, "charset"));
    GMimeHeaderList* headers = g_mime_object_get_header_list(GMIME_OBJECT(&message));
    for (int i = 0; i < g_mime_header_list_get_count(headers); ++i) {
      GMimeHeader* header = g_mime_header_list_get_header_at(headers, i);
      const std::string name = to_lower(or_empty(g_mime_header_get_name(header)));
      if (!is_one_of(name, kHeaders)) continue;
      // Bytes beyond ASCII have no place in a header, but are common there.
      const std::string raw = decode_any(or_empty(g_mime_header_get_raw_value(header)), charset);
      const GlibText value(g_mime_utils_header_decode_text(nullptr, raw.c_str()));
      if (name == "subject" || name == "from") {
        // Nested, so that title: and author: find mail as they find other files, and the words are there once.
        flow_.open(name == "subject" ? "subject" : "from");
        flow_.field(name == "subject" ? "title" : "author", value.get());
        flow_.close();
      } else {
        flow_.field(name, value.get());
      }
    }
    if (GDateTime* date = g_mime_message_get_date(&message)) {
      flow_.field("date", or_empty(GlibText(g_date_time_format(date, "%Y-%m-%d %H:%M:%S %:z")).get()));
    }
    if (body != nullptr) read_part(*body, depth, nullptr);
  }

  void read_part(GMimeObject& part, int depth, Alternatives* alternatives) {
    if (depth > kDeepestPart) return file_.problem("its parts nest past the limit of 40");
    if (GMIME_IS_MULTIPART(&part)) {
      read_multipart(part, depth, alternatives);
    } else if (GMIME_IS_MESSAGE_PART(&part)) {
      flow_.open("message", "attached message");
      if (GMimeMessage* inner = g_mime_message_part_get_message(GMIME_MESSAGE_PART(&part)))
        read_message(*inner, depth + 1);
      flow_.close();
    } else if (GMIME_IS_PART(&part)) {
      read_leaf(part, alternatives);
    }
  }

  void read_multipart(GMimeObject& part, int depth, Alternatives* alternatives) {
    if (has_type(part, "multipart", "encrypted")) return file_.problem("a message is encrypted");
    GMimeMultipart* parts = GMIME_MULTIPART(&part);
    const int count = g_mime_multipart_get_count(parts);
    if (count == 0)
      read_body(or_empty(g_mime_multipart_get_prologue(parts)), false, {}, flow_);  // Its boundary never came.
    Alternatives own(flow_);
    if (alternatives == nullptr && has_type(part, "multipart", "alternative")) alternatives = &own;
    for (int i = 0; i < count; ++i) read_part(*g_mime_multipart_get_part(parts, i), depth + 1, alternatives);
  }

  void read_leaf(GMimeObject& part, Alternatives* alternatives) {
    GMimeDataWrapper* wrapper = g_mime_part_get_content(GMIME_PART(&part));
    if (wrapper == nullptr) return;
    if (has_type(part, "application", "pkcs7-mime") || has_type(part, "application", "x-pkcs7-mime")) {
      return file_.problem("a message is encrypted or sealed with S/MIME");
    }
    const GlibPointer<GMimeStream> decoded(g_mime_stream_mem_new());
    g_mime_data_wrapper_write_to_stream(wrapper, decoded.get());
    const GByteArray* array = g_mime_stream_mem_get_byte_array(GMIME_STREAM_MEM(decoded.get()));
    const std::string_view bytes(reinterpret_cast<const char*>(array->data), array->len);
    const std::string_view charset = or_empty(g_mime_object_get_content_type_parameter(&part, "charset"));
    const std::string_view name = or_empty(g_mime_part_get_filename(GMIME_PART(&part)));
    const bool html = has_type(part, "text", "html");
    if (!name.empty() || !(html || has_type(part, "text", "plain")))
      return read_attachment(file_, flow_, name, Input(bytes), charset);
    if (alternatives == nullptr) return read_body(bytes, html, charset, flow_);
    alternatives->start_next();
    Flow alternative(*alternatives, "");
    read_body(bytes, html, charset, alternative);
    alternative.finish();
  }

  static void read_body(std::string_view bytes, bool html, std::string_view charset, Flow& flow) {
    const Input input(bytes);
    TextStream text(input,
                    choose_encoding(input, charset.empty() && html ? html_charset(bytes.substr(0, 4096)) : charset));
    html ? read_html_text(text, flow) : read_plain_text(text, TextKind::kMessage, flow);
    flow.end_sections();
  }

  static bool has_type(GMimeObject& part, const char* type, const char* subtype) {
    return g_mime_content_type_is_type(g_mime_object_get_content_type(&part), type, subtype) != 0;
  }

  File& file_;
  Flow& flow_;
  bool cut_short_ = false;
};

void read_mailbox(File& file, std::string_view bytes, Flow& flow) {
  for (uint64_t number = 1; !bytes.empty(); ++number) {
    take_until(bytes, '\n');
    size_t end = bytes.find("\nFrom ");
    while (end != std::string_view::npos && !starts_mailbox_entry(bytes.substr(end + 1)))
      end = bytes.find("\nFrom ", end + 1);
    flow.open("message", numbered("message", number));
    MessageReader(file, flow).read(bytes.substr(0, end == std::string_view::npos ? end : end + 1));
    flow.close();
    bytes = end == std::string_view::npos ? "" : bytes.substr(end + 1);
  }
}

}  // namespace

bool read_mail(File& file) {
  if (!is_mail(file)) return false;
  [[maybe_unused]] static const bool prepared = (g_mime_init(), true);
  const WholeInput input(file.input());
  std::string mended;
  if (file.is_wide() || !contains(file.head(), "\n")) {
    TextStream text(file.input(), file.encoding());
    for (std::string_view piece = text.next(); !piece.empty(); piece = text.next()) mended += piece;
  }
  const std::string_view bytes =
      trim_start(mended.empty() ? input.bytes().substr(evident_encoding(file.head()).mark_size) : mended);
  const bool mailbox = bytes.starts_with("From ");
  Flow flow(file.begin(mailbox ? "mbox" : "eml"), mailbox ? "mailbox" : "message");
  flow.fill([&] { mailbox ? read_mailbox(file, bytes, flow) : MessageReader(file, flow).read(bytes); });
  return true;
}

}  // namespace mopsus::extract
