#pragma once

#include <array>
#include <cstdint>

// The fixed-size records of a segment, little-endian and without padding. docs/segment-format.md describes the whole.
// Offsets count from the start of the segment.

namespace mopsus::format {

inline constexpr std::array<char, 8> kMagic = {'M', 'O', 'P', 'S', 'U', 'S', 'S', 'G'};
inline constexpr uint32_t kVersion = 1;

/// Postings in a block, and values in a block of a column.
inline constexpr uint32_t kBlockSize = 128;

struct Header {
  std::array<char, 8> magic;
  uint32_t version;
  uint32_t reserved;
};

/// `count` records at `offset`.
struct Table {
  uint64_t offset;
  uint64_t count;
};

/// An element too large for a row, whose length there is all ones. A few roots would otherwise widen every row.
struct Outsized {
  uint32_t node, descendants, length;
};

/// What a UnitTable reads.
struct UnitLayout {
  uint64_t ranks, lengths, count;
};

struct NodeLayout {
  Table outsized;
  uint64_t rows, mixed, first_words, places, name_places;
  UnitLayout units, roots;
  uint32_t count;
  uint8_t path_bits, parent_bits, descendant_bits, length_bits;
  uint64_t any_mixed;
};

struct Directory {
  NodeLayout nodes;
  Table documents;
  Table paths;
  Table text_blocks;
  Table term_blocks;
  uint64_t strings;
  uint64_t postings;
  uint64_t terms;
  uint64_t term_keys;
  uint64_t discarded, wordy_elements, words;  ///< Sums over the documents.
  uint64_t wordy_parents;                     ///< Elements with both child elements and words of their own.
  uint64_t deepest;                           ///< The most elements above any element.
  uint64_t fewest_words;                      ///< Of any document that has words.
};

/// The last bytes of a segment.
struct Footer {
  uint64_t body_size;
  uint64_t directory;
  uint32_t checksum;  ///< Of the header and the two fields above.
  uint32_t version;
};

/// Bytes in the string pool.
struct String {
  uint32_t offset;
  uint32_t size;
};

struct DocumentRecord {
  static constexpr uint32_t kDiscarded = 1, kHasPlaces = 2;
  uint64_t id;
  int64_t modified;
  uint64_t size;
  String uri, format;
  uint32_t root, flags;
  uint32_t text_block, text_offset;  ///< Where its first event is.
  uint32_t wordy_elements;           ///< Elements with words of their own.
  uint32_t words;
};

struct PathRecord {
  static constexpr uint32_t kAttribute = 1, kHasValues = 2, kEveryValue = 4;
  String qualified, uri;
  uint32_t parent, flags;
  uint32_t depth, slot;
  uint32_t count, with_text, with_children, with_notes, distinct, reserved;
  uint64_t words, value_bytes;
  uint64_t nodes, values;
};

struct TextBlock {
  uint64_t offset;
  uint32_t stored_size, size;
  uint32_t first_node;  ///< The first element that opens in this block or a later one.
  uint32_t reserved;
};

}  // namespace mopsus::format
