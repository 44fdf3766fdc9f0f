#include "index/extract/worker/office/compound_file.h"
#include "index/extract/worker/parts/attachment.h"

namespace mopsus::extract {
namespace {

/// Reads the file in an object that "Insert object" made. Its stream has a size, a label, two paths and the file.
void read_packaged_file(File& file, std::string_view stream, Flow& flow) {
  std::string_view rest = slice(stream, 6);
  const std::string_view label = rest.substr(0, rest.find('\0'));
  rest = slice(rest, label.size() + 1);
  rest = slice(rest, rest.substr(0, rest.find('\0')).size() + 1 + 4);
  rest = slice(rest, uint64_t{4} + u32_at(rest, 0));
  const std::string_view content = slice(rest, 4, u32_at(rest, 0));
  if (u16_at(stream, 4) == 2 && !content.empty()) read_attachment(file, flow, decode_any(label), Input(content));
}

}  // namespace

/// Takes the compound files that no other reader did: damaged or encrypted Office files, embedded objects, and the
/// files of other programs, of which only the properties are known.
bool read_other_compound_file(File& file) {
  const CompoundFile* compound = CompoundFile::of(file);
  if (compound == nullptr) return false;
  const Storage& root = compound->root();
  const bool office = file.named("doc xls ppt docx xlsx pptx msg");
  Flow flow(file.begin(office ? file.extension() : "file"), "document");
  flow.fill([&] {
    if (root.has("EncryptedPackage")) throw BadInput("it is encrypted with a password");
    root.write_properties(flow);
    if (root.has("\001Ole10Native")) return read_packaged_file(file, root.read("\001Ole10Native"), flow);
    for (const char* name : {"Package", "CONTENTS"}) {
      const std::string content = root.read(name);
      if (content.starts_with("PK") || content.starts_with("%PDF"))
        return read_attachment(file, flow, "", Input(content));
    }
    if (root && !office) return;
    file.problem("it is damaged or cut short; only stray text could be read");
    salvage_text(compound->bytes(), flow);
  });
  return true;
}

}  // namespace mopsus::extract
