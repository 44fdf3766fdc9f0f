#include <algorithm>
#include <map>
#include <vector>

#include "index/extract/remote/signatures.h"
#include "index/extract/source/ascii.h"
#include "index/extract/source/decoder.h"
#include "index/extract/tree/flow.h"
#include "index/extract/worker/parts/bytes.h"

namespace mopsus::extract {
namespace {

constexpr size_t kDeepestGroup = 2000;

/// Groups without text for a reader, although they are not marked "\*".
constexpr std::string_view kLeftOut =
    "colortbl pict objdata fldinst listtext pntext sp shprslt nonshppict xe tc txe filetbl nonesttables";
/// Groups that are marked "\*", and yet have text.
constexpr std::string_view kEntered =
    "shpinst shptxt annotation footnote ud do dptxbxtext company manager category nesttableprops";

constexpr std::pair<std::string_view, std::string_view> kFields[] = {
    {"title", "title"},       {"author", "author"},     {"subject", "subject"},
    {"keywords", "keywords"}, {"category", "keywords"}, {"doccomm", "description"},
    {"operator", "editor"},   {"company", "company"},   {"manager", "manager"}};

constexpr std::pair<std::string_view, char16_t> kCharacters[] = {
    {"tab", ' '},        {"emspace", ' '}, {"enspace", ' '}, {"chftn", ' '},   {"nestcell", ' '},
    {"emdash", u'—'},    {"endash", u'–'}, {"lquote", u'‘'}, {"rquote", u'’'}, {"ldblquote", u'“'},
    {"rdblquote", u'”'}, {"bullet", u'•'}, {"zwnj", 0x200C}, {"zwj", 0x200D}};

/// A font's character set, and its code page.
constexpr std::pair<int, int> kCodePages[] = {
    {77, 10000}, {128, 932},  {129, 949},  {130, 1361}, {134, 936},  {136, 950}, {161, 1253}, {162, 1254},
    {163, 1258}, {177, 1255}, {178, 1256}, {186, 1257}, {204, 1251}, {222, 874}, {238, 1250}, {255, 850}};

class RtfReader {
 public:
  RtfReader(std::string_view source, Flow& flow) : rest_(source), flow_(flow) {}

  void run() {
    while (!rest_.empty()) {
      const char c = rest_[0];
      rest_.remove_prefix(1);
      if (c == '\\') {
        control();
      } else if (c == '{') {
        open_group();
      } else if (c == '}') {
        close_group();
        if (groups_.size() == 1 && !contains(rest_, "}")) return;
      } else if (c != '\r' && c != '\n') {
        add_byte(c);
      }
    }
    flush();
    throw BadInput("it is cut short");
  }

 private:
  enum class Target : uint8_t { kText, kNothing, kFonts, kStyles, kInfo, kField, kUnicodePair };

  struct Group {
    Target target = Target::kText;
    std::string_view field = {};
    int font = -1;
    int stand_ins = 1;  ///< How many characters follow each \u for readers that do not know it.
    bool deleted = false;
    bool in_table = false;
    int heading_level = 0;
    size_t list_level = 0;
    bool opened_aside = false;
  };

  Group& group() { return groups_.back(); }

  void open_group() {
    flush();
    if (groups_.size() > kDeepestGroup) throw LimitExceeded("its groups nest past the limit of 2,000");
    groups_.push_back(group());
    group().opened_aside = false;
    skipped_ = 0;
  }

  void close_group() {
    flush();
    skipped_ = 0;
    if (groups_.size() == 1) return;
    const Group closed = group();
    if (closed.opened_aside || groups_.size() == 2) end_paragraph();
    groups_.pop_back();
    if (closed.opened_aside) flow_.end_aside();
    if (closed.target == Target::kField && group().target != Target::kField)
      flow_.field(closed.field, std::exchange(gathered_, {}));
    if (closed.target == Target::kStyles) {
      const std::string name = to_lower(trim(std::exchange(gathered_, {})));
      if (name.starts_with("heading ") && name.size() > 8 && is_digit(name[8])) heading_styles_[style_] = name[8] - '0';
    }
  }

  void control() {
    size_t size = 0;
    while (size < rest_.size() && is_letter(rest_[size])) ++size;
    if (size == 0) return symbol();
    const std::string_view word = rest_.substr(0, size);
    size_t end = size + (slice(rest_, size, 1) == "-" && is_digit(static_cast<char>(u8_at(rest_, size + 1))) ? 1 : 0);
    while (end < rest_.size() && is_digit(rest_[end])) ++end;
    const auto value = static_cast<int>(
        std::clamp<int64_t>(parse_integer(rest_.substr(size, end - size)).value_or(1), -70'000, 1 << 30));
    rest_.remove_prefix(end + (slice(rest_, end, 1) == " " ? 1 : 0));

    const bool starred = std::exchange(starred_, false);
    if (word == "bin") {
      rest_ = slice(rest_, static_cast<uint64_t>(std::max(value, 0)));
    } else if (group().target == Target::kNothing) {
      return;
    } else if (word == "u") {
      add_unit(static_cast<char16_t>(value));
      skipped_ = group().stand_ins;
    } else {
      flush();
      if ((starred && !is_one_of(word, kEntered) && word != "cs") || is_one_of(word, kLeftOut)) {
        group().target = Target::kNothing;
      } else if (!set_target(word) && !set_encoding(word, value) && !set_format(word, value) &&
                 group().target == Target::kText) {
        shape_text(word);
      }
    }
  }

  void symbol() {
    const char c = static_cast<char>(u8_at(rest_, 0));
    const std::string_view digits = slice(rest_, 1, 2);
    rest_ = slice(rest_, c == '\'' ? 3 : 1);
    if (c == '\'') add_byte(static_cast<char>(parse_integer(digits, 16).value_or(' ')));
    if (c == '\\' || c == '{' || c == '}') add_byte(c);
    if (c == '~' || c == '_') add_byte(c == '~' ? ' ' : '-');
    if (c == '*') starred_ = true;
    if ((c == '\n' || c == '\r') && group().target == Target::kText) end_paragraph();
  }

  bool set_target(std::string_view word) {
    Group& now = group();
    if (word == "fonttbl" || word == "stylesheet" || word == "info" || word == "upr") {
      if (word == "upr") before_pair_ = now.target;
      now.target = word == "fonttbl"      ? Target::kFonts
                   : word == "stylesheet" ? Target::kStyles
                   : word == "info"       ? Target::kInfo
                                          : Target::kUnicodePair;
      return true;
    }
    if (word == "ud") now.target = before_pair_;
    for (const auto& [name, element] : kFields) {
      if (now.target != Target::kInfo || word != name) continue;
      now.target = Target::kField;
      now.field = element;
      return true;
    }
    const std::string_view aside = is_one_of(word, "header headerl headerr headerf")   ? "header"
                                   : is_one_of(word, "footer footerl footerr footerf") ? "footer"
                                   : word == "footnote"                                ? "footnote"
                                   : word == "annotation"                              ? "comment"
                                   : word == "shptxt" || word == "dptxbxtext"          ? "textbox"
                                                                                       : "";
    if (aside.empty() || now.target != Target::kText || now.opened_aside) return false;
    flow_.begin_aside(aside, aside == "footnote" ? numbered(aside, ++footnotes_)
                                                 : std::string(aside == "textbox" ? "text box" : aside));
    now = {.font = now.font, .stand_ins = now.stand_ins, .deleted = now.deleted, .opened_aside = true};
    return true;
  }

  bool set_encoding(std::string_view word, int value) {
    if (word == "f" || word == "deff" || word == "plain") {
      if (word == "deff") default_font_ = value;
      group().font = word == "plain" ? default_font_ : value;
      if (word == "plain") group().deleted = false;
    } else if (word == "uc") {
      group().stand_ins = value;
    } else if (word == "ansicpg" || word == "mac" || word == "pc" || word == "pca") {
      encoding_ = encoding_of_code_page(word == "ansicpg" ? value : word == "mac" ? 10000 : word == "pc" ? 437 : 850);
    } else if (word == "fcharset" || word == "cpg") {
      const auto* known = std::find_if(std::begin(kCodePages), std::end(kCodePages),
                                       [&](const auto& pair) { return pair.first == value; });
      if (word == "cpg" || known != std::end(kCodePages))
        font_encodings_[group().font] = encoding_of_code_page(word == "cpg" ? value : known->second);
    } else {
      return false;
    }
    return true;
  }

  bool set_format(std::string_view word, int value) {
    Group& now = group();
    if (word == "pard") {
      now.in_table = false;
      now.heading_level = 0;
      now.list_level = 0;
    } else if (word == "s") {
      style_ = value;
      if (heading_styles_.contains(value)) now.heading_level = heading_styles_[value];
    } else if (word == "outlinelevel") {
      now.heading_level = value < 9 ? value + 1 : 0;
    } else if (word == "ls" || word == "ilvl") {
      if (word == "ls" ? now.list_level == 0 : now.list_level > 0 || value > 0)
        now.list_level = word == "ls" ? 1 : static_cast<size_t>(std::max(value, 0)) + 1;
    } else if (word == "intbl") {
      now.in_table = true;
    } else if (word == "deleted") {
      now.deleted = value != 0;
    } else {
      return false;
    }
    return true;
  }

  void shape_text(std::string_view word) {
    if (word == "par" || word == "sect" || word == "page" || word == "nestrow") return end_paragraph();
    if (word == "line") return flow_.line_break();
    if (word == "cell") {
      if (flow_.paragraph_is_empty()) enter_cell();
      flow_.depth() < 3 ? end_paragraph() : flow_.close_to(2);
    }
    if (word == "row") flow_.close_to(1);
    for (const auto& [name, character] : kCharacters) {
      if (word == name) add_unit(character);
    }
  }

  void enter_cell() {
    constexpr std::string_view kLevels[] = {"table", "row", "cell"};
    while (flow_.depth() < 3) flow_.open(kLevels[flow_.depth()]);
  }

  void end_paragraph() {
    flush();
    flow_.set_heading(group().heading_level);
    flow_.set_list_level(group().list_level);
    flow_.end_paragraph();
  }

  void add_byte(char byte) {
    if (skipped_ > 0) {
      --skipped_;
    } else if (group().target != Target::kNothing) {
      if (!units_.empty()) flush();
      bytes_ += byte;
    }
  }

  void add_unit(char16_t unit) {
    if (!bytes_.empty()) flush();
    units_ += unit;
  }

  /// Writes the waiting bytes or UTF-16 units, but for half a pair of units.
  void flush() {
    if (bytes_.empty() && (units_.empty() || (units_.back() & 0xFC00) == 0xD800)) return;
    std::string text = from_utf16(units_);
    if (std::all_of(bytes_.begin(), bytes_.end(), is_ascii)) {
      text += bytes_;
    } else {
      const auto font = font_encodings_.find(group().font);
      text += decode(bytes_, font == font_encodings_.end() ? encoding_ : font->second);
    }
    bytes_.clear();
    units_.clear();
    if (group().target == Target::kField || group().target == Target::kStyles) gathered_ += text;
    if (group().target != Target::kText || group().deleted) return;
    if (flow_.paragraph_is_empty() && !trim(text).empty()) group().in_table ? enter_cell() : flow_.close_to(0);
    flow_.text(text);
  }

  std::string_view rest_;
  Flow& flow_;
  std::vector<Group> groups_{1};
  std::string bytes_;
  std::u16string units_;
  std::string gathered_;
  std::string encoding_{kUtf8};  ///< Whose stray bytes read as Windows-1252, the default.
  std::map<int, std::string> font_encodings_;
  std::map<int, int> heading_styles_;
  Target before_pair_ = Target::kText;
  int default_font_ = -1;
  int style_ = 0;
  int skipped_ = 0;
  bool starred_ = false;
  uint64_t footnotes_ = 0;
};

}  // namespace

bool read_rtf(File& file) {
  if (!is_rtf(file)) return false;
  const WholeInput input(file.input());
  const std::string narrowed = file.is_wide() ? decode_any(input.bytes()) : std::string();
  const std::string_view source = file.is_wide() ? narrowed : input.bytes();
  Flow flow(file.begin("rtf"), "document");
  flow.fill([&] { RtfReader(source.substr(source.find('{')), flow).run(); });
  return true;
}

}  // namespace mopsus::extract
