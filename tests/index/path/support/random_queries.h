#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace mopsus::testing {

/// Seeded documents and queries over a few names and words, so that most queries find something.
class RandomQueries {
 public:
  explicit RandomQueries(uint32_t seed) : random_(seed) {}

  /// With nested names, mixed content, attributes, comments, instructions, numbers and values too long to be listed.
  std::string root();
  /// The same, with nodes before and after the root now and then.
  std::string document();

  /// An expression of XPath 1.0, of any type.
  std::string xpath1();
  /// A path that the planner can take, or nearly: with values, full text, positions and negation.
  std::string twig();
  /// FLWOR expressions, aggregates and joins over such paths.
  std::string xquery();

  /// A list of flat records, whose values repeat and so have complete tables.
  std::string table();
  /// A query that the summaries, the tables' ordinals or the starts of words can answer.
  std::string table_query();

  uint32_t below(size_t bound) { return static_cast<uint32_t>(random_() % bound); }

 private:
  std::string pick(std::initializer_list<const char*> choices) { return choices.begin()[below(choices.size())]; }
  /// Replaces each "%x" in one of the patterns with what the letter stands for, from left to right.
  std::string fill(int depth, std::initializer_list<const char*> leaves,
                   std::initializer_list<const char*> branches = {});
  std::string part(char kind, int depth);
  std::string element(int depth);

  std::mt19937 random_;
};

}  // namespace mopsus::testing
