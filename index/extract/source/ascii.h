#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace mopsus::extract {

inline bool is_space(char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == '\f'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
inline bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
inline bool is_letter(char c) { return is_upper(c) || is_lower(c); }
inline bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
inline char to_lower(char c) { return is_upper(c) ? static_cast<char>(c + ('a' - 'A')) : c; }
inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

std::string to_lower(std::string_view text);
std::string_view trim_start(std::string_view text);
std::string_view trim(std::string_view text);

/// `lower` is in lower case.
bool starts_with_any_case(std::string_view text, std::string_view lower);
size_t find_any_case(std::string_view text, std::string_view lower, size_t from = 0);

/// Whether `word` is in `list`, whose words are parted by single spaces.
bool is_one_of(std::string_view word, std::string_view list);

/// Removes and returns what comes before the first `separator`, or everything. The separator goes too.
std::string_view take_until(std::string_view& text, char separator);

/// Nothing unless all of `text` is a number.
std::optional<int64_t> parse_integer(std::string_view text, int base = 10);
std::optional<double> parse_number(std::string_view text);

/// "page 12".
std::string numbered(std::string_view noun, uint64_t number);

}  // namespace mopsus::extract
