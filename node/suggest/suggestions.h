#pragma once

#include <optional>
#include <string>
#include <vector>

#include "router/session/session.h"

// Suggestions from the dictionaries of all members. Call these inside Session::run.

namespace mopsus::suggest {

inline constexpr size_t kMaxCompletions = 50;

struct Completion {
  std::string query;  ///< The whole query, with its last word completed.
  std::string word;
  uint64_t count = 0;  ///< The elements and file names that have the word.
};

/// Ways to finish the word that `query` ends in. Those that follow the words before it in some document come first,
/// then the frequent ones. With other words in the query, only completions that have hits are given.
std::vector<Completion> complete(router::Session& session, const std::string& query, size_t limit);

/// `query` with its likely misspellings mended, if it has any and the result has hits.
std::optional<std::string> correct(router::Session& session, const std::string& query);

}  // namespace mopsus::suggest
