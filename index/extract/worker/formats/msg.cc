// Messages saved from Outlook ([MS-OXMSG]).

#include "index/extract/markup/html_reader.h"
#include "index/extract/source/text_stream.h"
#include "index/extract/tree/plain_text.h"
#include "index/extract/worker/office/compound_file.h"
#include "index/extract/worker/parts/attachment.h"

namespace mopsus::extract {
namespace {

constexpr int kDeepestMessage = 16;

/// Each property is a stream, named by its number and its type.
std::string stream_name(std::string_view property, std::string_view type) {
  return std::string("__substg1.0_").append(property).append(type);
}

std::string text_property(const Storage& storage, std::string_view property) {
  const std::string wide = storage.read(stream_name(property, "001F"));
  return wide.empty() ? decode_any(storage.read(stream_name(property, "001E"))) : from_utf16_bytes(wide);
}

void read_message(File& file, const Storage& message, Flow& flow, int depth) {
  flow.open("subject");
  flow.field("title", text_property(message, "0037"));
  flow.close();
  const std::string address = text_property(message, "5D01");
  flow.open("from");
  flow.field("author",
             text_property(message, "0C1A") + " " + (address.empty() ? text_property(message, "0C1F") : address));
  flow.close();
  flow.field("to", text_property(message, "0E04"));
  flow.field("cc", text_property(message, "0E03"));

  const std::string plain = text_property(message, "1000");
  const std::string html = plain.empty() ? message.read(stream_name("1013", "0102")) : "";
  if (!html.empty()) {
    read_html_text(decode_any(html, html_charset(html)), flow);
  } else if (!plain.empty()) {
    TextStream text(Input(plain), {.name = std::string(kUtf8)});
    read_plain_text(text, TextKind::kMessage, flow);
  } else if (message.has(stream_name("1009", "0102"))) {
    file.problem("its body is stored only as compressed RTF, which is not read");
  }
  flow.end_sections();

  for (const std::string& name : message.names()) {
    if (!name.starts_with("__attach")) continue;
    const Storage attachment = message.folder(name);
    if (const Storage inner = attachment.folder(stream_name("3701", "000D"))) {
      if (depth == kDeepestMessage) throw LimitExceeded("its messages nest past the limit of 16");
      flow.open("message", "attached message");
      read_message(file, inner, flow, depth + 1);
      flow.close();
    } else {
      const std::string long_name = text_property(attachment, "3707");
      const std::string content = attachment.read(stream_name("3701", "0102"));
      read_attachment(file, flow, long_name.empty() ? text_property(attachment, "3704") : long_name, Input(content));
    }
  }
}

}  // namespace

bool read_msg(File& file) {
  const CompoundFile* compound = CompoundFile::of(file);
  if (compound == nullptr || !compound->root().has("__properties_version1.0")) return false;
  Flow flow(file.begin("msg"), "message");
  flow.fill([&] { read_message(file, compound->root(), flow, 0); });
  return true;
}

}  // namespace mopsus::extract
