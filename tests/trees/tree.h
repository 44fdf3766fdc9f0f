#pragma once

#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "index/segment/builder.h"
#include "index/segment/segment.h"

namespace mopsus::testing {

/// A document held plainly in memory, for references to work on. A node without a name is a text.
struct Tree {
  std::string name;
  std::string text;
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<Tree> children;

  void write_to(TreeSink& sink) const;
  std::string xml() const;
};

struct NamedTree {
  std::string uri;
  Tree root;
};

struct TreeShape {
  std::vector<std::string> words;  ///< Earlier ones are more frequent.
  uint32_t depth = 4;
  uint32_t children = 4;
  uint32_t root_children = 4;
  bool mixed = true;       ///< Whether an element may have both text and child elements.
  bool names_nest = true;  ///< Otherwise each level has its own names: "rec" or "other" under the root.
};

Tree random_tree(std::mt19937& random, const TreeShape& shape);

/// A number below `bound`, the same with every standard library.
inline uint32_t below(std::mt19937& random, size_t bound) { return static_cast<uint32_t>(random() % bound); }

std::string segment_bytes(const std::vector<NamedTree>& documents, BuilderOptions options = {});

}  // namespace mopsus::testing
