#pragma once

#include <span>
#include <vector>

#include "index/keyword/term_list.h"

namespace mopsus::keyword {

/// Finds a phrase of plain words inside single elements, a block of its rarest word at a time. Each occurrence becomes
/// one number, shifted by its word's place in the phrase, so that a match is a number that all words have.
class BlockPhrase {
 public:
  /// One list for each of the phrase's words.
  BlockPhrase(const Segment& segment, std::span<const PostingList> words);

  /// Whether match() can take the rest of this cursor's block in little memory.
  static bool fits(PostingCursor& cursor);

  /// Adds the matches in rest_of_block() of a cursor on the rarest word, whose place in the phrase is `place`.
  /// Blocks come in order.
  void match(PostingCursor& rarest, size_t place, GatheredList& matches);

 private:
  /// Occurrences in order, and then some padding.
  struct Keys {
    std::vector<uint64_t> keys;
    size_t size = 0;

    void read(PostingCursor& cursor, uint64_t shift, std::vector<uint32_t>& scratch);
  };

  struct Word {
    PostingCursor cursor;
    size_t place;
    Keys block;
    uint32_t block_read = UINT32_MAX;
  };

  uint64_t shift(size_t place) const { return words_.size() - place; }
  void keep_with(Word& word);
  void look_up(Word& word, size_t first, size_t end);

  std::vector<Word> words_;
  std::vector<uint32_t> order_;  ///< Rarest first.
  Keys candidates_;
  std::vector<int64_t> found_;  ///< For each candidate: not zero if the word in hand has it.
  std::vector<uint32_t> scratch_;
};

}  // namespace mopsus::keyword
