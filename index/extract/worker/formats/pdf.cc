#include <Annot.h>
#include <Catalog.h>
#include <Error.h>
#include <ErrorCodes.h>
#include <FileSpec.h>
#include <GlobalParams.h>
#include <PDFDoc.h>
#include <PDFDocEncoding.h>
#include <SplashOutputDev.h>
#include <TextOutputDev.h>
#include <splash/SplashBitmap.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "index/extract/remote/signatures.h"
#include "index/extract/source/ascii.h"
#include "index/extract/worker/parts/attachment.h"
#include "index/extract/worker/parts/bytes.h"
#include "index/extract/worker/parts/ocr.h"
#include "index/extract/worker/parts/pdf_text.h"
#include "index/text/utf8.h"

namespace mopsus::extract {
namespace {

constexpr double kOcrDpi = 300;
constexpr double kMostOcrPixels = 40e6;
constexpr size_t kLargestAttachment = size_t{256} << 20;

constexpr std::pair<const char*, std::string_view> kInfoFields[] = {
    {"Title", "title"}, {"Author", "author"}, {"Subject", "subject"}, {"Keywords", "keywords"}};

/// poppler complains of much that costs no text. A stream that does not decompress does.
bool stream_was_damaged = false;

void prepare_poppler() {
  if (globalParams) return;
  globalParams = std::make_unique<GlobalParams>();
  setErrorCallback([](ErrorCategory, Goffset, const char* message) {
    stream_was_damaged |= contains(message, "flate stream") || contains(message, "LZW stream") ||
                          contains(message, "Weird page contents");
  });
}

std::string text_string(const GooString* string) {
  if (string == nullptr) return {};
  const std::string_view bytes = string->toStr();
  if (evident_encoding(bytes).mark_size > 0) return decode_any(bytes);
  std::string text;
  for (const char byte : bytes)
    append_code_point(text, is_ascii(byte) ? byte : pdfDocEncoding[static_cast<unsigned char>(byte)]);
  return text;
}

std::unique_ptr<PDFDoc> open_pdf(std::string_view bytes) {
  return std::make_unique<PDFDoc>(new MemStream(bytes.data(), 0, static_cast<Goffset>(bytes.size()), Object(objNull)));
}

/// A file that was cut short has lost the list of its pages. This is the file with a new list of those that are left.
std::string with_new_page_list(std::string_view bytes) {
  std::string kids;
  std::set<std::string_view> numbers;
  for (size_t at = bytes.find(" 0 obj"); at != std::string_view::npos; at = bytes.find(" 0 obj", at + 1)) {
    std::string_view object = bytes.substr(at, 4096);
    object = object.substr(0, object.find("endobj"));
    const size_t type = object.find("/Page");
    if (type == std::string_view::npos || is_letter(static_cast<char>(u8_at(object, type + 5))) ||
        !contains(object, "/Contents"))
      continue;
    const size_t start = bytes.find_last_not_of("0123456789", at - 1) + 1;
    const std::string_view number = bytes.substr(start, at - start);
    if (numbers.insert(number).second) kids.append(number).append(" 0 R ");
  }
  if (numbers.empty()) return {};
  const std::string list = std::to_string(std::min<size_t>(bytes.size(), 500'000));
  const std::string catalog = std::to_string(std::min<size_t>(bytes.size(), 500'000) + 1);
  return std::string(bytes) + "\nendstream\nendobj\n" + list + " 0 obj\n<</Type/Pages/MediaBox[0 0 1200 1200]/Count " +
         std::to_string(numbers.size()) + "/Kids[" + kids + "]>>\nendobj\n" + catalog +
         " 0 obj\n<</Type/Catalog/Pages " + list + " 0 R>>\nendobj\ntrailer\n<</Root " + catalog + " 0 R>>\n%%EOF\n";
}

/// Tells a page of pictures or outlined letters from a blank one, without decoding anything.
class InkDetector final : public OutputDev {
 public:
  bool found() const { return marks_ >= kManyMarks; }

  bool upsideDown() override { return true; }
  bool useDrawChar() override { return false; }
  bool interpretType3Chars() override { return false; }
  void fill(GfxState* /*state*/) override { ++marks_; }
  void eoFill(GfxState* /*state*/) override { ++marks_; }

  void drawImage(GfxState* state, Object* reference, ::Stream* stream, int width, int height, GfxImageColorMap* colors,
                 bool interpolate, const int* mask, bool is_inline) override {
    marks_ += kManyMarks;
    OutputDev::drawImage(state, reference, stream, width, height, colors, interpolate, mask, is_inline);
  }

  void drawImageMask(GfxState* state, Object* reference, ::Stream* stream, int width, int height, bool invert,
                     bool interpolate, bool is_inline) override {
    marks_ += kManyMarks;
    OutputDev::drawImageMask(state, reference, stream, width, height, invert, interpolate, is_inline);
  }

 private:
  static constexpr size_t kManyMarks = 20;
  size_t marks_ = 0;
};

class PdfReader {
 public:
  PdfReader(File& file, PDFDoc& document, Flow& flow) : file_(file), document_(document), flow_(flow) {}

  void run() {
    for (const auto& [key, element] : kInfoFields)
      flow_.field(element, text_string(document_.getDocInfoStringEntry(key).get()));
    const int pages = document_.getNumPages();
    for (int number = 1; number <= pages; ++number) {
      Page* page = document_.getPage(number);
      if (page == nullptr) {
        file_.problem("the PDF is damaged: " + numbered("page", static_cast<uint64_t>(number)) + " is missing");
        break;
      }
      read_page(*page, number);
      file_.job().show_progress();
    }
    if (scans_ > 0) {
      report_ocr_off(file_, scans_ == pages ? "it is a scan without text"
                                            : std::to_string(scans_) + " of its " + std::to_string(pages) +
                                                  " pages are scans or pictures without text");
    }
    Catalog& catalog = *document_.getCatalog();
    for (int i = 0; i < catalog.numEmbeddedFiles(); ++i) {
      if (const auto attached = catalog.embeddedFile(i)) read_attached(*attached);
    }
  }

 private:
  void display(OutputDev& device, int number, double dpi) {
    document_.displayPage(&device, number, dpi, dpi, 0, /*useMediaBox=*/true, /*crop=*/false, /*printing=*/false);
  }

  void read_page(Page& page, int number) {
    const std::string place = numbered("page", static_cast<uint64_t>(number));
    flow_.open("page", place);
    flow_.sink();  // A blank page is written too, so that page[12] is page 12.
    stream_was_damaged = false;
    TextOutputDev device(nullptr, /*physLayoutA=*/false, 0, /*rawOrderA=*/false, /*append=*/false);
    display(device, number, 72);
    const std::unique_ptr<TextPage, void (*)(TextPage*)> text(device.takeText(),
                                                              [](TextPage* taken) { taken->decRefCnt(); });
    if (stream_was_damaged) file_.problem("the PDF is damaged: part of " + place + " cannot be read");
    if (!write_pdf_text(*text, flow_)) read_picture(page, number);
    read_comments(page);
    flow_.close();
  }

  void read_picture(Page& page, int number) {
    InkDetector ink;
    display(ink, number, 72);
    if (!ink.found()) return;
    if (!file_.options().ocr) {
      ++scans_;
    } else if (ocr_works_) {
      const std::optional<std::string> text = recognize_text(file_, render(page, number));
      ocr_works_ = text.has_value();
      if (text) read_recognized_text(*text, flow_);
    }
  }

  /// The page as a grey PGM image.
  std::string render(Page& page, int number) {
    SplashColor white = {255, 255, 255};
    SplashOutputDev device(splashModeMono8, 1, false, white);
    device.startDoc(&document_);
    const double square_inches = std::max(page.getMediaWidth() * page.getMediaHeight() / (72 * 72), 1.0);
    display(device, number, std::min(kOcrDpi, std::sqrt(kMostOcrPixels / square_inches)));
    SplashBitmap& bitmap = *device.getBitmap();
    std::string image = "P5 " + std::to_string(bitmap.getWidth()) + " " + std::to_string(bitmap.getHeight()) + " 255\n";
    for (ptrdiff_t row = 0; row < bitmap.getHeight(); ++row) {
      image.append(reinterpret_cast<const char*>(bitmap.getDataPtr() + row * bitmap.getRowSize()),
                   static_cast<size_t>(bitmap.getWidth()));
    }
    return image;
  }

  /// Form fields and free text are drawn, and so are among the page's words already.
  void read_comments(Page& page) {
    for (Annot* note : page.getAnnots()->getAnnots()) {
      const Annot::AnnotSubtype type = note->getType();
      if (type == Annot::typeFileAttachment) {
        FileSpec attached(static_cast<AnnotFileAttachment*>(note)->getFile());
        read_attached(attached);
      }
      if (type == Annot::typeWidget || type == Annot::typeFreeText || type == Annot::typePopup ||
          type == Annot::typeLink)
        continue;
      flow_.field("comment", text_string(note->getContents()));
    }
  }

  void read_attached(FileSpec& attached) {
    EmbFile* content = attached.isOk() ? attached.getEmbeddedFile() : nullptr;
    if (content == nullptr || !content->isOk()) return;
    std::string bytes;
    ::Stream& stream = *content->stream();
    stream.reset();
    for (int byte = stream.getChar(); byte != EOF && bytes.size() < kLargestAttachment; byte = stream.getChar())
      bytes += static_cast<char>(byte);
    if (bytes.size() == kLargestAttachment) file_.problem("an attachment is past the limit of 256 MiB");
    read_attachment(file_, flow_, text_string(attached.getFileName()), Input(bytes));
  }

  File& file_;
  PDFDoc& document_;
  Flow& flow_;
  int scans_ = 0;
  bool ocr_works_ = true;
};

}  // namespace

bool read_pdf(File& file) {
  if (!is_pdf(file)) return false;
  prepare_poppler();
  Flow flow(file.begin("pdf"), "document");
  const WholeInput input(file.input());
  const std::string_view bytes = input.bytes();
  std::string mended;
  std::unique_ptr<PDFDoc> document = open_pdf(bytes);
  if (document->getErrorCode() == errEncrypted) throw BadInput("it is encrypted with a password");
  if (!document->isOk() || document->getNumPages() == 0 || document->getPage(1) == nullptr) {
    file.problem("the PDF is damaged or cut short: its list of pages cannot be read");
    mended = with_new_page_list(bytes);
    if (mended.empty() || !(document = open_pdf(mended))->isOk()) return true;
  } else if (bytes.rfind("%%EOF") == std::string_view::npos || contains(bytes.substr(bytes.rfind("%%EOF")), "endobj")) {
    file.problem("the PDF is cut short");
  }
  flow.fill([&] { PdfReader(file, *document, flow).run(); });
  return true;
}

}  // namespace mopsus::extract
