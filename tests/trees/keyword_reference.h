#pragma once

#include <set>
#include <string>
#include <vector>

#include "protocol/types/search.h"
#include "tests/trees/tree.h"

namespace mopsus::testing {

/// A keyword query as a tree, which shares nothing with the engine's parser.
struct QueryTree {
  enum class Kind : uint8_t { kWords, kAll, kAny };

  Kind kind = Kind::kWords;
  std::vector<std::string> words;  ///< One word, perhaps ending in "*"; or a phrase.
  uint32_t within = 0;
  std::string name;
  std::vector<QueryTree> parts;
  std::vector<QueryTree> excluded;

  std::string text() const;
};

QueryTree random_query(std::mt19937& random, const std::vector<std::string>& words);

/// The Dewey numbers of a document's hits, straight from the definitions in docs/keyword-queries.md. In file mode
/// these are the elements that the document may be shown by.
std::set<std::string> reference_hits(const Tree& root, const QueryTree& query, SearchMode mode,
                                     const std::string& return_name);

}  // namespace mopsus::testing
