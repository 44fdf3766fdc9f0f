#pragma once

#include <string>
#include <string_view>

namespace mopsus::extract {

inline constexpr std::string_view kUtf8 = "UTF-8";
inline constexpr std::string_view kWestern = "CP1252";
inline constexpr std::string_view kReplacementText = "\xEF\xBF\xBD";

/// How many bytes at the start of `bytes` are whole, valid UTF-8.
size_t valid_utf8_size(std::string_view bytes);

/// iconv's name for what a file, header or detector calls an encoding; empty if iconv has none. As on the web, a
/// name stands for its common superset: ISO-8859-1 for Windows-1252, GB2312 for GB18030.
std::string encoding_named(std::string_view label);

/// iconv's name for a Windows code page number; empty if iconv has none.
std::string encoding_of_code_page(int code_page);

/// Turns bytes into valid UTF-8, piece by piece. What cannot be decoded becomes U+FFFD, except that stray bytes in
/// UTF-8 are read as Windows-1252, which is what they nearly always are.
class Decoder {
 public:
  /// An encoding that iconv does not know is taken for UTF-8.
  explicit Decoder(std::string_view encoding);
  ~Decoder();
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  /// Appends to `text`. Unless `last`, a character that is cut off waits for the next call.
  void decode(std::string_view bytes, bool last, std::string& text);

 private:
  size_t decode_utf8(std::string_view bytes, bool last, std::string& text) const;
  size_t decode_other(std::string_view bytes, bool last, std::string& text);

  void* converter_ = nullptr;
  size_t unit_ = 1;
  std::string waiting_;
};

std::string decode(std::string_view bytes, std::string_view encoding);

/// The character that a byte stands for in Windows-1252.
char32_t western_character(unsigned char byte);

}  // namespace mopsus::extract
