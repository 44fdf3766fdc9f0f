#pragma once

#include <string>
#include <string_view>

#include "index/extract/source/input.h"

namespace mopsus::extract {

struct Encoding {
  std::string name;      ///< As iconv knows it; empty where it is not known.
  size_t mark_size = 0;  ///< Bytes of the byte-order mark.
};

/// What the start of a file proves: a byte-order mark, or the zero bytes of UTF-16 and UTF-32.
Encoding evident_encoding(std::string_view head);

/// The encoding that `input` really has. `declared` is what the file or a header claims, and is believed unless the
/// bytes speak against it.
Encoding choose_encoding(const Input& input, std::string_view declared = {});

/// `bytes` as UTF-8, from the encoding that choose_encoding() gives.
std::string decode_any(std::string_view bytes, std::string_view declared = {});

}  // namespace mopsus::extract
