#pragma once

#include <memory>
#include <string>
#include <string_view>

struct sb_stemmer;

namespace mopsus {

/// A Snowball stemmer. Not thread-safe.
class Stemmer {
 public:
  /// `language` is an English name or an ISO 639 code. Throws UsageError, listing the known ones.
  explicit Stemmer(std::string_view language);

  /// As it was given, in lower case and without a region.
  const std::string& language() const { return language_; }

  /// The stem of a lower-case word, valid until the next call.
  std::string_view stem(std::string_view word);

  /// A start that the words with this word's stem share: where to look for them in a dictionary.
  std::string shared_prefix(std::string_view word);

 private:
  std::unique_ptr<sb_stemmer, void (*)(sb_stemmer*)> stemmer_;
  std::string language_;
  std::string respelled_;
};

}  // namespace mopsus
