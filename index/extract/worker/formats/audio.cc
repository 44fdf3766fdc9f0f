#include <taglib/apetag.h>
#include <taglib/fileref.h>
#include <taglib/id3v1tag.h>
#include <taglib/id3v2framefactory.h>
#include <taglib/mpegfile.h>
#include <taglib/tiostream.h>
#include <taglib/tpropertymap.h>

#include <algorithm>

#include "index/extract/file.h"
#include "index/extract/markup/xml_name.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/decoder.h"
#include "index/extract/tree/flow.h"
#include "index/extract/worker/parts/bytes.h"

namespace mopsus::extract {
namespace {

/// Tags of pictures, checksums and settings.
constexpr std::string_view kTechnicalTags[] = {
    "metadata_block_picture", "coverart", "replaygain", "comment:itun", "itun", "acoustid", "musicbrainz"};

std::string_view audio_format(const File& file) {
  const std::string_view head = file.head();
  if (head.starts_with("fLaC") || (head.starts_with("ID3") && file.named("flac"))) return "flac";
  if (head.starts_with("RIFF") && slice(head, 8, 4) == "WAVE") return "wav";
  if (!file.is_binary() && !(head.starts_with("ID3") && u8_at(head, 3) <= 4)) return {};
  if (head.starts_with("OggS")) return "ogg";
  if (slice(head, 4, 4) == "ftyp" && (file.named("m4a m4b m4v mp4") || slice(head, 8, 3) == "M4A")) return "mp4";
  const bool layer_three_frame = u8_at(head, 0) == 0xFF && (u8_at(head, 1) & 0xE6) == 0xE2;
  return head.starts_with("ID3") || layer_three_frame || file.named("mp3") ? "mp3" : "";
}

/// A file for TagLib, which may read it and no more. Its name has the true format's extension.
class ReadOnlyStream final : public TagLib::IOStream {
 public:
  ReadOnlyStream(std::string_view bytes, std::string_view format)
      : bytes_(bytes), name_(format == "ogg" ? "audio" : "audio." + std::string(format)) {}

  TagLib::FileName name() const override { return name_.c_str(); }
  bool readOnly() const override { return true; }
  bool isOpen() const override { return true; }
  long tell() const override { return at_; }
  long length() override { return static_cast<long>(bytes_.size()); }

  TagLib::ByteVector readBlock(unsigned long size) override {
    const std::string_view block = slice(bytes_, static_cast<uint64_t>(at_), size);
    at_ += static_cast<long>(block.size());
    return {block.data(), static_cast<unsigned>(block.size())};
  }

  void seek(long offset, Position from) override {
    at_ = std::max(0L, offset + (from == Beginning ? 0 : from == Current ? at_ : length()));
  }

  void writeBlock(const TagLib::ByteVector& /*data*/) override {}
  void insert(const TagLib::ByteVector& /*data*/, unsigned long /*start*/, unsigned long /*replace*/) override {}
  void removeBlock(unsigned long /*start*/, unsigned long /*size*/) override {}
  void truncate(long /*size*/) override {}

 private:
  std::string_view bytes_;
  std::string name_;
  long at_ = 0;
};

void add_tags(Metadata& metadata, const TagLib::PropertyMap& tags) {
  for (const auto& [key, values] : tags) {
    const std::string name = to_lower(key.to8Bit(true));
    if (std::any_of(std::begin(kTechnicalTags), std::end(kTechnicalTags),
                    [&](auto start) { return name.starts_with(start); }))
      continue;
    for (const TagLib::String& value : values) {
      // Programs put any code page into tags that claim to be Latin-1.
      metadata.add(element_name(name.substr(0, name.find(':'))),
                   value.isLatin1() ? decode_any(value.to8Bit(), kWestern) : value.to8Bit(true));
    }
  }
}

}  // namespace

bool read_audio(File& file) {
  const std::string_view format = audio_format(file);
  if (format.empty()) return false;
  Flow flow(file.begin(format), "audio");
  const WholeInput input(file.input());
  ReadOnlyStream stream(input.bytes(), format);
  const TagLib::FileRef audio(&stream, /*readAudioProperties=*/false);
  if (audio.isNull()) throw BadInput("its tags cannot be read: the file is damaged, or is not sound");
  Metadata metadata;
  add_tags(metadata, audio.file()->properties());
  if (auto* mpeg = dynamic_cast<TagLib::MPEG::File*>(audio.file())) {
    if (mpeg->hasAPETag()) add_tags(metadata, mpeg->APETag()->properties());
    if (mpeg->hasID3v1Tag()) add_tags(metadata, mpeg->ID3v1Tag()->properties());
    if (!mpeg->hasID3v2Tag() && !mpeg->hasID3v1Tag() && mpeg->firstFrameOffset() < 0) file.problem(file.misnamed());
  }
  metadata.write(flow);
  flow.finish();
  return true;
}

}  // namespace mopsus::extract
