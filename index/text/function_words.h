#pragma once

#include <string_view>

namespace mopsus {

/// Whether a folded word only holds a sentence together in this language: "the", "of", "what". `language` is as
/// Stemmer::language gives it. There are lists for English, German, French and Spanish.
bool is_function_word(std::string_view language, std::string_view word);

}  // namespace mopsus
