#include "index/path/fulltext/selection.h"

#include <algorithm>
#include <cmath>

#include "index/path/evaluate/types.h"
#include "index/text/words.h"

namespace mopsus::path {
namespace {

/// Each word of a text is tried against each term.
constexpr size_t kMaxTerms = 10'000;

class Compiler {
 public:
  Compiler(Evaluator& evaluator, const Focus& focus, Selection& selection)
      : evaluator_(evaluator), focus_(focus), selection_(selection) {}

  Selector compile(const Expr& expr) {
    if (expr.op == Op::kWords) return words(expr);
    Selector selector{.op = expr.op, .unit = expr.unit()};
    selection_.counts_sentences = selection_.counts_sentences || selector.unit != Unit::kWords;
    for (const ExprPtr& operand : expr.args) {
      if (operand->op >= Op::kWords) selector.parts.push_back(compile(*operand));
    }
    if (expr.op == Op::kTimes || expr.op == Op::kDistance) {
      if (const Item least = evaluator_.one(expr.arg(1), focus_)) selector.least = least.as_integer();
      if (const Item most = evaluator_.one(expr.arg(2), focus_)) selector.most = most.as_integer();
    } else if (expr.op == Op::kWindow) {
      selector.most = to_integer(evaluator_.one(expr.arg(1), focus_));
    } else if (expr.op == Op::kWeight) {
      selector.weight = numeric_operand(evaluator_.one(expr.arg(1), focus_)).as_double();
      if (!(std::abs(selector.weight) <= 1000)) fail("FTDY0016", "a weight must be from -1000 to 1000", expr.position);
    }
    return selector;
  }

 private:
  Sequence strings(const Expr& expr) {
    Sequence items = evaluator_.all(expr, focus_);
    for (const Item& item : items) {
      if (!item.is_text()) fail("XPTY0004", "the words to search for must be strings", expr.position);
    }
    return items;
  }

  Selector words(const Expr& expr) {
    stop_words_.clear();
    for (const Item& word : strings(expr.arg(1))) {
      const std::vector<Term> terms = Term::parse(word.text(), without_wildcards(expr.options));
      stop_words_.insert(stop_words_.end(), terms.begin(), terms.end());
    }
    related_ = strings(expr.arg(2));

    const auto mode = static_cast<WordsMode>(expr.code);
    std::vector<std::vector<Term>> phrases;
    for (const Item& string : strings(expr.arg(0))) {
      std::vector<Term> terms = Term::parse(string.text(), expr.options);
      if (mode == WordsMode::kAnyWord || mode == WordsMode::kAllWords) {
        for (Term& term : terms) phrases.push_back({std::move(term)});
      } else if (mode == WordsMode::kPhrase && !phrases.empty()) {
        phrases[0].insert(phrases[0].end(), terms.begin(), terms.end());
      } else {
        phrases.push_back(std::move(terms));
      }
    }
    if (phrases.empty()) return {};
    Selector result{.op = mode == WordsMode::kAll || mode == WordsMode::kAllWords ? Op::kFtAnd : Op::kFtOr};
    for (std::vector<Term>& phrase : phrases) result.parts.push_back(with_related(std::move(phrase), expr.options));
    if (result.parts.size() > 1) return result;
    return std::move(result.parts[0]);
  }

  static MatchOptions without_wildcards(MatchOptions options) {
    options.wildcards = false;
    return options;
  }

  /// A phrase, or any that the thesaurus relates to it.
  Selector with_related(std::vector<Term> terms, const MatchOptions& options) {
    ++query_place_;
    Selector any{.op = Op::kFtOr};
    for (size_t i = 0; i + 1 < related_.size(); i += 2) {
      evaluator_.deadline().tick();
      if (!spells(terms, related_[i].text())) continue;
      any.parts.push_back(phrase(Term::parse(related_[i + 1].text(), without_wildcards(options))));
    }
    if (any.parts.empty()) return phrase(std::move(terms));
    any.parts.push_back(phrase(std::move(terms)));
    return any;
  }

  static bool spells(const std::vector<Term>& terms, std::string_view entry) {
    size_t at = 0;
    for (WordScanner words(entry); words.next(); ++at) {
      if (at == terms.size() || !terms[at].takes_folded(words.folded())) return false;
    }
    return at == terms.size();
  }

  Selector phrase(std::vector<Term> terms) {
    std::vector<Term>& all = selection_.terms;
    if (all.size() + terms.size() > kMaxTerms) fail("XPDY0130", "a full-text selection has more than 10,000 words");
    Selector result{.first_term = static_cast<uint32_t>(all.size()),
                    .term_count = static_cast<uint32_t>(terms.size()),
                    .query_place = query_place_};
    for (Term& term : terms) {
      if (term.is_among(stop_words_)) term.take_any();
      all.push_back(std::move(term));
    }
    return result;
  }

  Evaluator& evaluator_;
  const Focus& focus_;
  Selection& selection_;
  std::vector<Term> stop_words_;
  Sequence related_;  // Pairs of a term and one that stands for it too.
  uint32_t query_place_ = 0;
};

}  // namespace

void Occurrences::clear(size_t terms) {
  length = 0;
  of_term.resize(terms);
  for (Vector<uint32_t>& places : of_term) places.clear();
  sentences.clear();
  paragraphs.clear();
}

std::shared_ptr<Selection> Selection::of(Evaluator& evaluator, const Expr& contains, const Focus& focus) {
  const Expr& expr = contains.arg(1);
  const auto make = [&] {
    auto selection = std::make_shared<Selection>();
    selection->root = Compiler(evaluator, focus, *selection).compile(expr);
    return selection;
  };
  return expr.has(kUsesFocus) ? make() : evaluator.memo<Selection>(contains, expr.free, nullptr, make);
}

bool Selection::needs_text() const {
  return counts_sentences ||
         std::any_of(terms.begin(), terms.end(), [](const Term& term) { return term.minds_writing(); });
}

}  // namespace mopsus::path
