#include <algorithm>

#include "index/path/language/parser.h"
#include "index/path/stored/collection.h"
#include "index/path/value/error.h"
#include "index/text/stemmer.h"

namespace mopsus::path {
namespace {

constexpr std::string_view kDefaultStopWords = "mopsus:stop-words";
constexpr std::string_view kDefaultThesaurus = "mopsus:thesaurus";

/// While a query is parsed, the `index` of its words tells which options an inner place has set.
enum Given : uint32_t {
  kCase = 1,
  kDiacritics = 2,
  kStemming = 4,
  kWildcards = 8,
  kFuzzy = 16,
  kLanguage = 32,
  kStopWords = 64,
  kThesaurus = 128,
};

bool is_language_tag(std::string_view tag) {
  size_t length = 0;
  bool first = true;
  for (const char c : tag) {
    const bool letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
    if (c == '-' && length > 0) {
      length = 0;
      first = false;
    } else if ((!letter && (first || c < '0' || c > '9')) || ++length > (first ? 12U : 8U)) {
      return false;
    }
  }
  return length > 0;
}

void require_stemmer(const std::string& language, uint32_t position) {
  try {
    const Stemmer stemmer(language);
  } catch (const UsageError& error) {
    fail("FTST0009", error.what(), position);
  }
}

/// "en-GB" as "en". Only stemming depends on the language, so any code of ISO 639 will do until then.
std::string primary_language(std::string tag, uint32_t position) {
  if (!is_language_tag(tag)) fail("XPTY0004", quoted(tag) + " is not a language tag", position);
  tag.resize(std::min(tag.find('-'), tag.size()));
  std::transform(tag.begin(), tag.end(), tag.begin(), [](char c) { return static_cast<char>(c | 0x20); });
  if (tag.size() < 2 || tag.size() > 3) require_stemmer(tag, position);
  return tag;
}

}  // namespace

ExprPtr Parser::contains_text() {
  ExprPtr searched = binary(0);
  const uint32_t position = in_.position();
  if (!in_.take({"contains", "text"}) && !in_.take("ftcontains")) return searched;
  ExprPtr result = make(Op::kContains, position, std::move(searched), selection());
  for (const GivenOptions& options : declared_options_) give_options(*result->args[1], options, false);
  give_options(*result->args[1], {}, true);
  if (in_.take({"without", "content"})) result->args.push_back(binary(4));
  return result;
}

ExprPtr Parser::selection() {
  Nesting nesting(*this);
  nesting.deepen();
  ExprPtr result = selection_operator(Op::kFtOr);
  const Expr* unfiltered = result.get();
  for (;; nesting.deepen()) {
    const uint32_t position = in_.position();
    if (in_.take("ordered")) {
      // The standard has `ordered` look at the words before a window or distance runs them together.
      ExprPtr* place = &result;
      while (place->get() != unfiltered) place = (*place)->args.data();
      *place = make(Op::kOrdered, position, std::move(*place));
    } else if (in_.take("window")) {
      result = make(Op::kWindow, position, std::move(result), binary(2));
      result->code = static_cast<uint8_t>(unit(true));
    } else if (in_.take("distance")) {
      result = ranged(Op::kDistance, std::move(result));
      result->code = static_cast<uint8_t>(unit(true));
    } else if (in_.sees({"same"}) || in_.sees({"different"})) {
      result = make(in_.take_name() == "same" ? Op::kSame : Op::kDifferent, position, std::move(result));
      result->code = static_cast<uint8_t>(unit(false));
    } else if (in_.take({"at", "start"})) {
      result = make(Op::kAtStart, position, std::move(result));
    } else if (in_.take({"at", "end"})) {
      result = make(Op::kAtEnd, position, std::move(result));
    } else if (in_.take({"entire", "content"})) {
      result = make(Op::kEntire, position, std::move(result));
    } else {
      return result;
    }
  }
}

ExprPtr Parser::selection_operator(Op op) {
  const auto operand = [&] {
    if (op != Op::kMildNot) return selection_operator(op == Op::kFtOr ? Op::kFtAnd : Op::kMildNot);
    const uint32_t position = in_.position();
    return in_.take("ftnot") ? make(Op::kFtNot, position, selection_primary()) : selection_primary();
  };
  ExprPtr result = operand();
  for (Nesting nesting(*this);; nesting.deepen()) {
    const uint32_t position = in_.position();
    if (!(op == Op::kMildNot ? in_.take({"not", "in"}) : in_.take(op == Op::kFtOr ? "ftor" : "ftand"))) return result;
    result = make(op, position, std::move(result), operand());
  }
}

ExprPtr Parser::selection_primary() {
  const uint32_t position = in_.position();
  ExprPtr result;
  if (in_.sees({"(#"})) {
    pragmas();
    if (in_.sees({"{", "}"})) fail("XQST0079", "no pragma is known, so the braces must not be empty", position);
    in_.expect("{");
    result = selection();
    in_.expect("}");
  } else if (in_.take("(")) {
    result = selection();
    in_.expect(")");
  } else {
    result = words();
    if (in_.take("occurs")) {
      result = ranged(Op::kTimes, std::move(result));
      in_.expect("times");
    }
  }
  if (in_.sees({"using"})) give_options(*result, match_options(), false);
  if (in_.take("weight")) result = make(Op::kWeight, position, std::move(result), enclosed());
  return result;
}

ExprPtr Parser::words() {
  const uint32_t position = in_.position();
  if (!in_.sees_string() && in_.peek() != '{') in_.unexpected("words in quotes, or an expression in braces");
  ExprPtr strings = in_.sees_string() ? make_literal(Item::string(in_.expect_string()), position) : enclosed();
  const WordsMode mode = in_.take({"any", "word"})    ? WordsMode::kAnyWord
                         : in_.take({"all", "words"}) ? WordsMode::kAllWords
                         : in_.take("all")            ? WordsMode::kAll
                         : in_.take("phrase")         ? WordsMode::kPhrase
                                                      : WordsMode::kAny;
  if (mode == WordsMode::kAny) in_.take("any");
  return with_code(
      make(Op::kWords, position, std::move(strings), make(Op::kSequence, position), make(Op::kSequence, position)),
      mode);
}

ExprPtr Parser::ranged(Op op, ExprPtr selection) {
  const uint32_t position = in_.position();
  // An absent bound is the empty sequence, so a given one is wrapped to keep "exactly ()" an error.
  const auto bound = [&] { return make_call("#bound", position, binary(2)); };
  ExprPtr least = make(Op::kSequence, position);
  ExprPtr most = make(Op::kSequence, position);
  if (in_.take("exactly")) {
    least = bound();
    most = copy_of(*least);
  } else if (in_.take({"at", "least"})) {
    least = bound();
  } else if (in_.take({"at", "most"})) {
    most = bound();
  } else if (in_.take("from")) {
    least = bound();
    in_.expect("to");
    most = bound();
  } else {
    in_.unexpected("'exactly', 'at least', 'at most' or 'from'");
  }
  return make(op, position, std::move(selection), std::move(least), std::move(most));
}

Unit Parser::unit(bool plural) {
  if (plural && in_.take("words")) return Unit::kWords;
  if (in_.take(plural ? "sentences" : "sentence")) return Unit::kSentences;
  if (in_.take(plural ? "paragraphs" : "paragraph")) return Unit::kParagraphs;
  in_.unexpected(plural ? "'words', 'sentences' or 'paragraphs'" : "'sentence' or 'paragraph'");
}

Parser::GivenOptions Parser::match_options() {
  GivenOptions options;
  while (in_.take("using")) match_option(options);
  return options;
}

void Parser::match_option(GivenOptions& options) {
  const uint32_t position = in_.position();
  const auto set = [&](auto& option, auto value) {
    if (option) fail("FTST0019", "one kind of match option is given twice", position);
    option = std::move(value);
  };
  const auto sensitive = [&] {
    if (in_.take("sensitive")) return true;
    in_.expect("insensitive");
    return false;
  };
  const bool on = !in_.take("no");
  if (in_.take("stemming")) {
    set(options.stemming, on);
  } else if (in_.take("wildcards")) {
    set(options.wildcards, on);
  } else if (in_.take({"stop", "words"})) {
    set(options.stop_words, on ? stop_words() : make(Op::kSequence, position));
  } else if (in_.take("thesaurus")) {
    set(options.thesaurus, on ? thesaurus() : make(Op::kSequence, position));
  } else if (in_.take("fuzzy")) {
    uint8_t errors = on ? MatchOptions::kUsualErrors : 0;
    if (on && in_.sees_number()) {
      const std::string_view digits = in_.take_number();
      if (digits.size() != 1 || digits[0] > '4') fail("XPST0003", "fuzzy allows 0 to 4 errors", position);
      errors = static_cast<uint8_t>(digits[0] - '0');
      in_.expect("errors");
    }
    set(options.fuzzy_errors, errors);
  } else if (on && in_.take("case")) {
    set(options.letter_case, sensitive() ? MatchOptions::Case::kSensitive : MatchOptions::Case::kInsensitive);
  } else if (on && in_.take("lowercase")) {
    set(options.letter_case, MatchOptions::Case::kLower);
  } else if (on && in_.take("uppercase")) {
    set(options.letter_case, MatchOptions::Case::kUpper);
  } else if (on && in_.take("diacritics")) {
    set(options.diacritics, sensitive());
  } else if (on && in_.take("language")) {
    set(options.language, primary_language(in_.expect_string(), position));
  } else if (on && in_.take("option")) {
    // No extension option is known, and unknown ones are to be ignored.
    const std::string_view name = in_.expect_name("an option's name");
    namespace_of(name.substr(0, name.find(':') == std::string_view::npos ? 0 : name.find(':')), position);
    in_.expect_string();
  } else {
    in_.unexpected("a match option");
  }
}

/// The strings that `reader` makes of an indexed document. Without an `error` code, the document may be missing.
ExprPtr Parser::indexed_list(std::string_view reader, std::string uri, std::string_view error) {
  const uint32_t position = in_.position();
  const Item name = Item::string(std::move(uri));
  ExprPtr document =
      with_code(make(Op::kDocuments, position, make_literal(name, position)), DocumentFilter::Kind::kDocument);
  ExprPtr strings =
      make(Op::kMap, position, std::move(document), make_call(reader, position, make(Op::kContext, position)));
  if (error.empty()) return strings;
  ExprPtr checked = make_call("#required-list", position, std::move(strings), make_literal(name, position));
  checked->args.push_back(make_literal(Item::borrowed(error), position));
  return checked;
}

ExprPtr Parser::stop_words() {
  const auto list = [&] {
    if (in_.take("at")) return indexed_list("#stop-words-in", in_.expect_string(), "FTST0008");
    ExprPtr strings = make(Op::kSequence, in_.position());
    in_.expect("(");
    do {
      strings->args.push_back(make_literal(Item::string(in_.expect_string()), strings->position));
    } while (in_.take(","));
    in_.expect(")");
    return strings;
  };
  ExprPtr result = in_.take("default") ? indexed_list("#stop-words-in", std::string(kDefaultStopWords), "") : list();
  for (Nesting nesting(*this);; nesting.deepen()) {
    const uint32_t position = in_.position();
    if (in_.take("union")) {
      result = make(Op::kSequence, position, std::move(result), list());
    } else if (in_.take("except")) {
      result = make_call("#strings-except", position, std::move(result), list());
    } else {
      return result;
    }
  }
}

ExprPtr Parser::thesaurus() {
  ExprPtr result = make(Op::kSequence, in_.position());
  const bool several = in_.take("(");
  do {
    const uint32_t position = in_.position();
    const bool is_default = in_.take("default");
    if (!is_default) in_.expect("at");
    ExprPtr entries = indexed_list("#thesaurus-in", is_default ? std::string(kDefaultThesaurus) : in_.expect_string(),
                                   is_default ? "" : "FTST0018");
    ExprPtr relationship = make_literal(Item::string(in_.take("relationship") ? in_.expect_string() : ""), position);
    ExprPtr related = make_call("#related-terms", position, std::move(entries), std::move(relationship));
    if (in_.sees({"exactly"}) || in_.sees({"at", "least"}) || in_.sees({"at", "most"}) || in_.sees({"from"})) {
      const ExprPtr levels = ranged(Op::kSequence, make(Op::kSequence, position));
      in_.expect("levels");
      related->args.push_back(std::move(levels->args[1]));
      related->args.push_back(std::move(levels->args[2]));
    }
    result->args.push_back(std::move(related));
  } while (several && in_.take(","));
  if (several) in_.expect(")");
  return result;
}

/// Options follow what they apply to, and the innermost wins.
void Parser::give_options(Expr& selection, const GivenOptions& given, bool last) {
  if (selection.op != Op::kWords) {
    for (const ExprPtr& operand : selection.args) {
      if (operand->op >= Op::kWords) give_options(*operand, given, last);
    }
    return;
  }
  const auto takes = [&](const auto& option, Given bit) {
    if (!option || (selection.index & bit) != 0) return false;
    selection.index |= bit;
    return true;
  };
  MatchOptions& options = selection.options;
  if (takes(given.letter_case, kCase)) options.letter_case = *given.letter_case;
  if (takes(given.diacritics, kDiacritics)) options.diacritics = *given.diacritics;
  if (takes(given.stemming, kStemming)) options.stemming = *given.stemming;
  if (takes(given.wildcards, kWildcards)) options.wildcards = *given.wildcards;
  if (takes(given.fuzzy_errors, kFuzzy)) options.fuzzy_errors = *given.fuzzy_errors;
  if (takes(given.language, kLanguage)) options.language = *given.language;
  if (takes(given.stop_words, kStopWords)) selection.args[1] = copy_of(*given.stop_words);
  if (takes(given.thesaurus, kThesaurus)) selection.args[2] = copy_of(*given.thesaurus);
  if (!last || !options.stemming) return;
  require_stemmer(options.language, selection.position);
  if (options.fuzzy_errors != 0) fail("FTST0019", "fuzzy together with stemming is not supported", selection.position);
}

}  // namespace mopsus::path
