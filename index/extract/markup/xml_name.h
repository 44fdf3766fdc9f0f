#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mopsus::extract {

/// Whether XML allows this code point anywhere.
bool is_xml_character(int64_t code);

/// Whether `text` is a name by XML's rules.
bool is_xml_name(std::string_view text);

/// A name without a prefix, made from a column's header or a key: "Unit price (€)" gives "Unit_price", and "2024"
/// gives "_2024". Empty if it has no letter or digit.
std::string element_name(std::string_view label);

}  // namespace mopsus::extract
