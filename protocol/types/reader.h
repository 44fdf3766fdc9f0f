#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "protocol/types/search.h"

// The plain types of reading and mapping one document. Elements are numbered in document order; the root is 0.

namespace mopsus {

struct DocumentFacts {
  bool found = false;  ///< If not, the rest of the reply is empty.
  std::string format;
  int64_t modified = 0;
  uint64_t size = 0;
  uint32_t elements = 0;
  uint32_t words = 0;
  uint32_t hits = 0;  ///< Of the request's query.
};

struct ReadRequest {
  /// Which piece to give: the one of this number, or the one where an element's first match stands.
  enum class By : uint8_t { kDewey, kElement, kHit, kPiece };

  std::string uri;
  KeywordQuery query;  ///< What to mark. May be empty.
  By by = By::kDewey;
  std::string dewey;    ///< Empty: the root.
  uint32_t number = 0;  ///< Of the element, hit or piece, from 0.
  std::string within;   ///< The Dewey number of an ancestor: give an excerpt of that around the target, not a piece.
};

/// One step through a piece.
struct ReadEvent {
  enum class Kind : uint8_t { kOpen, kAttribute, kText, kComment, kInstruction, kClose };

  Kind kind = Kind::kText;
  std::string name;                   ///< Of the element or attribute; an instruction's target.
  std::string text;                   ///< For kOpen, the element's place.
  std::vector<Highlight> highlights;  ///< Code points of `text`.
  // For kOpen.
  uint32_t element = 0;
  uint32_t end = 0;    ///< The first element after its subtree.
  bool mixed = false;  ///< It has both text and child elements, or lies inside an element that has.
  bool hit = false;
  bool resumed = false;  ///< It opened in an earlier piece, which also has its attributes.
};

struct ReadTarget {
  uint32_t element = 0;
  std::string dewey;
  std::string path;
  std::string place;
  bool hit = false;
  uint32_t hits_before = 0;
};

/// A document is a row of numbered pieces of bounded size. Their events, less the resumed ones, make up its tree.
struct DocumentPiece {
  DocumentFacts document;
  uint32_t piece = 0;
  uint32_t pieces = 0;
  ReadTarget target;  ///< The root, when a piece was asked for by its number.
  std::vector<ReadEvent> events;
  bool more_before = false;
  bool more_after = false;
  bool cut = false;  ///< Some text or value was too long to give whole.
};

struct MapRequest {
  std::string uri;
  KeywordQuery query;
  /// The cell to open: one element's subtree, or those of adjacent siblings. An `end` of 0 means the whole document.
  uint32_t begin = 0;
  uint32_t end = 0;
};

/// A rectangle of the map: an element, or a run of siblings where an element has too many children to list.
struct MapCell {
  uint32_t parent = 0;  ///< Its parent's place among the cells. The first cell has none.
  uint32_t begin = 0;
  uint32_t end = 0;
  uint64_t weight = 0;  ///< Words plus elements.
  uint32_t hits = 0;    ///< In it, itself included.
  bool hit = false;
  bool run = false;
  bool leaf = false;  ///< It shows text, never cells.
  std::string name;
  std::string text;  ///< A leaf's text, or the first words of anything else.
  std::vector<Highlight> highlights;
};

/// A cell no heavier than this is given whole, with all its text.
inline constexpr uint64_t kWholeCellWeight = 50'000;

struct DocumentMap {
  DocumentFacts document;
  std::vector<MapCell> cells;  ///< A cell comes after its parent and its elder siblings. It has all children or none.
  bool whole = false;          ///< Whether the cells go down to the leaves, and those have their text.
};

}  // namespace mopsus
