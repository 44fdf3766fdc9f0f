#include "index/path/fulltext/term.h"

#include <algorithm>
#include <bitset>
#include <charconv>

#include "index/path/value/error.h"
#include "index/path/value/unicode.h"
#include "index/text/utf8.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

constexpr uint32_t kLongestWord = 255;

/// The text up to the next wildcard, with its escapes undone.
std::string take_literal(std::string_view& text, bool wildcards) {
  if (!wildcards) return std::string(std::exchange(text, {}));
  std::string literal;
  for (; !text.empty() && text.front() != '.'; text.remove_prefix(1)) {
    if (text.front() == '\\') {
      text.remove_prefix(1);
      if (text.empty()) fail("FTDY0020", "a search string ends in a backslash");
    }
    literal += text.front();
  }
  return literal;
}

}  // namespace

Term::Term(const MatchOptions& options)
    : keeps_case_(options.letter_case != MatchOptions::Case::kInsensitive), keeps_marks_(options.diacritics) {}

std::vector<Term> Term::parse(std::string_view text, const MatchOptions& options) {
  std::vector<Term> terms;
  bool joins = false;  // Whether what comes next goes on from the last term.
  while (!text.empty()) {
    const std::string literal = take_literal(text, options.wildcards);
    size_t end = 0;
    for (WordScanner words(literal); words.next(); joins = false) {
      if (!joins || words.begin() != 0) terms.push_back(Term(options));
      end = words.end();
      terms.back().add_word(words.folded(), std::string_view(literal).substr(words.begin(), end - words.begin()),
                            options);
    }
    if (text.empty()) break;
    if (literal.empty() ? !joins : end != literal.size()) terms.push_back(Term(options));
    terms.back().add_wildcard(take_wildcard(text));
    joins = true;
  }
  for (Term& term : terms) term.finish(options);
  return terms;
}

Term::Piece Term::take_wildcard(std::string_view& text) {
  text.remove_prefix(1);
  const char quantifier = text.empty() ? '\0' : text.front();
  if (quantifier == '?' || quantifier == '*' || quantifier == '+') {
    text.remove_prefix(1);
    return {0, quantifier == '+' ? 1U : 0U, quantifier == '?' ? 1U : kLongestWord};
  }
  Piece piece;
  if (quantifier != '{') return piece;
  const auto take_number = [&](uint32_t& number, char after) {
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
    text.remove_prefix(static_cast<size_t>(parsed.ptr - text.data()));
    if (parsed.ec != std::errc() || !text.starts_with(after))
      fail("FTDY0020", "a wildcard's range must read like .{1,3}");
    text.remove_prefix(1);
  };
  text.remove_prefix(1);
  take_number(piece.least, ',');
  take_number(piece.most, '}');
  return piece;
}

void Term::add_word(std::string_view folded, std::string_view written, const MatchOptions& options) {
  const std::string shaped = shape(options.letter_case == MatchOptions::Case::kLower   ? lower_case(written)
                                   : options.letter_case == MatchOptions::Case::kUpper ? upper_case(written)
                                                                                       : std::string(written));
  folded_ += folded;
  written_ += shaped;
  if (kind_ == Kind::kExact) prefix_ += folded;
  if (!options.wildcards) return;
  for (size_t at = 0; at < folded.size();) folded_pattern_.push_back({next_code_point(folded, at)});
  for (size_t at = 0; at < shaped.size();) written_pattern_.push_back({next_code_point(shaped, at)});
}

void Term::add_wildcard(Piece piece) {
  kind_ = Kind::kWildcard;
  folded_ += '*';
  folded_pattern_.push_back(piece);
  written_pattern_.push_back(piece);
}

void Term::finish(const MatchOptions& options) {
  if (kind_ != Kind::kExact) return;
  if (options.stemming) {
    kind_ = Kind::kStem;
    stemmer_ = std::make_shared<Stemmer>(options.language);
    prefix_ = stemmer_->shared_prefix(folded_);
    stem_ = stemmer_->stem(folded_);
    return;
  }
  // One error for every four characters, as BaseX has it.
  const size_t usual = std::min<size_t>(count_code_points(folded_) / 4, 4);
  const size_t errors = options.fuzzy_errors == MatchOptions::kUsualErrors ? usual : options.fuzzy_errors;
  if (errors == 0) return;
  kind_ = Kind::kFuzzy;
  prefix_.clear();
  fuzzy_.emplace(folded_, static_cast<uint32_t>(errors));
}

bool Term::is_among(const std::vector<Term>& words) const {
  return std::any_of(words.begin(), words.end(), [&](const Term& word) {
    return word.folded_ == folded_ && (!keeps_marks_ || word.written_ == written_);
  });
}

bool Term::fits(const std::vector<Piece>& pattern, std::string_view word) {
  char32_t characters[kLongestWord];
  uint32_t size = 0;
  for (size_t at = 0; at < word.size() && size < kLongestWord;) characters[size++] = next_code_point(word, at);
  // The lengths of the word's starts that the pieces so far can make.
  std::bitset<kLongestWord + 1> reached(1);
  for (const Piece& piece : pattern) {
    std::bitset<kLongestWord + 1> next;
    uint64_t unset_from = 0;
    for (uint64_t length = 0; length <= size; ++length) {
      if (!reached[length] || (piece.character != 0 && (length == size || characters[length] != piece.character)))
        continue;
      const uint64_t last = std::min<uint64_t>(size, length + piece.most);
      for (uint64_t to = std::max(unset_from, length + piece.least); to <= last; ++to) next.set(to);
      unset_from = last + 1;
    }
    if (next.none()) return false;
    reached = next;
  }
  return reached[size];
}

bool Term::takes_inexactly(std::string_view word) const {
  if (kind_ == Kind::kAny) return true;
  if (!word.starts_with(prefix_)) return false;
  if (kind_ == Kind::kStem) return stemmer_->stem(word) == stem_;
  return kind_ == Kind::kWildcard ? fits(folded_pattern_, word) : fuzzy_->test(word).matches;
}

std::string Term::shape(std::string_view written) const {
  return keeps_case_ || keeps_marks_ ? simplified(written, keeps_case_, keeps_marks_) : std::string();
}

bool Term::takes_written(std::string_view word) const {
  const std::string shaped = shape(word);
  if (kind_ == Kind::kExact) return shaped == written_;
  if (kind_ == Kind::kWildcard) return fits(written_pattern_, shaped);
  // Two forms of a word must be written alike for as long as they are the same word.
  size_t at = 0;
  size_t other = 0;
  while (at < shaped.size() && other < written_.size()) {
    const size_t from = at;
    const size_t other_from = other;
    if (next_code_point(shaped, at) == next_code_point(written_, other)) continue;
    return simplified(shaped.substr(from, at - from), false, false) !=
           simplified(written_.substr(other_from, other - other_from), false, false);
  }
  return true;
}

std::vector<PostingList> Term::lists(const Segment& segment, const Deadline& deadline) const {
  std::vector<PostingList> found;
  if (kind_ == Kind::kExact) {
    if (const std::optional<PostingList> list = segment.find(folded_)) found.push_back(*list);
    return found;
  }
  TermCursor terms = segment.terms(prefix_.empty() ? kFirstWord : prefix_);
  while (!terms.done() && terms.term().starts_with(prefix_)) {
    deadline.tick();
    const FuzzyWord::Verdict verdict =
        fuzzy_ ? fuzzy_->test(terms.term()) : FuzzyWord::Verdict{takes_inexactly(terms.term())};
    if (verdict.matches) found.push_back(terms.list());
    verdict.dead_prefix > 0 && !verdict.matches ? terms.skip_prefix(verdict.dead_prefix) : terms.next();
  }
  return found;
}

std::string Term::describe() const {
  return quoted(folded_) + (kind_ == Kind::kStem ? " in any form" : kind_ == Kind::kFuzzy ? " or near it" : "");
}

}  // namespace mopsus::path
