#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace mopsus {

/// What one code point is to a word, and how it is spelt there.
struct Character {
  enum class Role : uint8_t {
    kSeparator,
    kLetter,  ///< Or a digit.
    kMark,    ///< Belongs to whatever stands before it. A diacritic folds to nothing.
    kAlone,   ///< A word by itself: its script does not part words with spaces.
  };

  char folded[14];
  uint8_t size;
  Role role;
};

namespace characters {

/// The table is filled a page at a time as scripts turn up, so a short command pays for little of it.
using Page = std::array<Character, 128>;
extern std::atomic<const Page*> pages[0x110000 / 128];
const Page* make_page(char32_t code);

}  // namespace characters

inline const Character& character(char32_t code) {
  const characters::Page* page = characters::pages[code / 128].load(std::memory_order_acquire);
  return (*(page != nullptr ? page : characters::make_page(code)))[code % 128];
}

}  // namespace mopsus
