// The standard defines a selection by the set of all its matches, which grows as a product. Here a selection without
// positional filters is plain logic. Under a filter, matches are made one at a time, each operand only near the words
// so far, and the first that passes ends the search.

#include <algorithm>
#include <cmath>
#include <map>

#include "index/path/fulltext/selection.h"

namespace mopsus::path {
namespace {

/// How many matches may be held at once for ftnot, `not in` or `occurs`.
constexpr size_t kMaxHeldMatches = 1'000'000;
/// Each occurrence that `occurs` chooses under a filter takes a frame of the stack.
constexpr int64_t kMaxChosen = 1000;
constexpr int64_t kFar = int64_t{1} << 40;

/// The words [first, last].
struct Span {
  uint32_t first;
  uint32_t last;
  uint32_t query_place;
  bool contiguous = true;
};

using Spans = Vector<Span>;

/// The words that a match includes, and the matches of negated selections that still stand against it. A filter
/// clears one of those once any of its words falls outside. A match counts if none is left.
struct Match {
  Spans included;
  std::vector<const Spans*> excluded;
};

/// No filter above lets a match's words spread further than this many units.
struct Spread {
  Unit unit = Unit::kWords;
  int64_t most = kFar;
  bool chains = false;  ///< A distance is measured, which further words in between could shorten.
};

class Matcher {
 public:
  Matcher(const Selection& selection, const Deadline& deadline)
      : selection_(selection), found_(selection.found), deadline_(deadline) {}

  bool holds(const Selector& selector) {
    const auto part_holds = [&](const Selector& part) { return holds(part); };
    switch (selector.op) {
      case Op::kWords:
        return !each_phrase(selector, 0, kFar, [](uint32_t /*first*/) { return false; });
      case Op::kFtAnd:
      case Op::kWeight:
        return std::all_of(selector.parts.begin(), selector.parts.end(), part_holds);
      case Op::kFtOr:
        return std::any_of(selector.parts.begin(), selector.parts.end(), part_holds);
      case Op::kFtNot:
        return !holds(selector.parts[0]);
      case Op::kTimes: {
        const double count = count_matches(selector.parts[0]);
        return count >= static_cast<double>(selector.least) && count <= static_cast<double>(selector.most);
      }
      default: {
        Match match;
        return !generate(selector, {}, match, [&] { return !match.excluded.empty(); });
      }
    }
  }

  double score(const Selector& selector) {
    if (!holds(selector)) return 0;
    if (selector.op == Op::kWords) {
      const double covered = std::min<double>(count_matches(selector) * selector.term_count, found_.length);
      return std::log1p(covered) / std::log1p(found_.length);
    }
    double sum = 0;
    double doubt = 1;
    for (const Selector& part : selector.parts) {
      // What holds without any word to show for it counts as the least of hits.
      const double one = selector.op == Op::kFtNot ? 0 : score(part);
      if (selector.op == Op::kWeight)
        return one == 1 && selector.weight > 0 ? 1 : weighted(one, std::max(selector.weight, 0.0));
      if (selector.op != Op::kFtAnd && selector.op != Op::kFtOr) return one > 0 ? one : 1 / (found_.length + 2.0);
      sum += one;
      doubt *= 1 - one;
    }
    return selector.op == Op::kFtAnd ? sum / static_cast<double>(selector.parts.size()) : 1 - doubt;
  }

 private:
  /// Multiplies the odds, which keeps a score within its range.
  static double weighted(double score, double weight) {
    return weight == 0 ? 0 : weight * score / (weight * score + 1 - score);
  }

  int64_t unit_of(uint32_t word, Unit unit) const {
    return unit == Unit::kWords ? word : unit == Unit::kSentences ? found_.sentences[word] : found_.paragraphs[word];
  }

  /// The first word that lies in this unit or a later one.
  int64_t first_word_from(int64_t place, Unit unit) const {
    if (unit == Unit::kWords) return place;
    const Vector<uint32_t>& units = unit == Unit::kSentences ? found_.sentences : found_.paragraphs;
    return std::lower_bound(units.begin(), units.end(), place, std::less<int64_t>()) - units.begin();
  }

  /// Gives where the phrase starts, among the words [from, to).
  bool each_phrase(const Selector& phrase, int64_t from, int64_t to, FunctionRef<bool(uint32_t)> take) const {
    if (phrase.term_count == 0) return true;
    from = std::max<int64_t>(from, 0);
    to = std::min<int64_t>(to, int64_t{found_.length} - phrase.term_count + 1);
    const Vector<uint32_t>* rarest = nullptr;
    uint32_t rarest_offset = 0;
    for (uint32_t i = 0; i < phrase.term_count; ++i) {
      const Vector<uint32_t>& places = found_.of_term[phrase.first_term + i];
      if (selection_.terms[phrase.first_term + i].takes_any() || (rarest != nullptr && rarest->size() <= places.size()))
        continue;
      rarest = &places;
      rarest_offset = i;
    }
    if (rarest == nullptr) {
      for (int64_t first = from; first < to; ++first) {
        if (!take(static_cast<uint32_t>(first))) return false;
      }
      return true;
    }
    auto place = std::lower_bound(rarest->begin(), rarest->end(), from + rarest_offset, std::less<int64_t>());
    for (; place != rarest->end() && *place - rarest_offset < to; ++place) {
      deadline_.tick();
      const uint32_t first = *place - rarest_offset;
      bool whole = true;
      for (uint32_t i = 0; whole && i < phrase.term_count; ++i) {
        const Vector<uint32_t>& places = found_.of_term[phrase.first_term + i];
        whole = i == rarest_offset || selection_.terms[phrase.first_term + i].takes_any() ||
                std::binary_search(places.begin(), places.end(), first + i);
      }
      if (whole && !take(first)) return false;
    }
    return true;
  }

  /// Of phrases, and their conjunctions and disjunctions.
  double count_matches(const Selector& selector) const {
    double count = selector.op == Op::kFtAnd ? 1 : 0;
    if (selector.op == Op::kWords) each_phrase(selector, 0, kFar, [&](uint32_t /*first*/) { return ++count > 0; });
    for (const Selector& part : selector.parts) {
      count = selector.op == Op::kFtAnd ? count * count_matches(part) : count + count_matches(part);
    }
    return count;
  }

  /// Adds each match of `selector` to `match` in turn, calls `next`, and takes it off again.
  bool generate(const Selector& selector, const Spread& spread, Match& match, Next next) {
    deadline_.tick();
    switch (selector.op) {
      case Op::kWords:
        return generate_phrase(selector, spread, match, next);
      case Op::kFtAnd:
      case Op::kWeight:
        return generate_all(selector.parts, spread, match, next);
      case Op::kFtOr:
        return std::all_of(selector.parts.begin(), selector.parts.end(),
                           [&](const Selector& part) { return generate(part, spread, match, next); });
      case Op::kFtNot:
        return generate_negation(all_matches(selector.parts[0]), match, next);
      case Op::kMildNot:
        return generate_uncovered(selector, match, next);
      case Op::kTimes:
        return generate_times(selector, spread, match, next);
      default: {
        Match inner;
        return generate(selector.parts[0], spread_under(selector, spread), inner,
                        [&] { return apply_filter(selector, inner, match, next); });
      }
    }
  }

  static bool extend(Match& match, std::span<const Span> included, std::span<const Spans* const> excluded, Next next) {
    match.included.insert(match.included.end(), included.begin(), included.end());
    match.excluded.insert(match.excluded.end(), excluded.begin(), excluded.end());
    const bool goes_on = next();
    match.included.resize(match.included.size() - included.size());
    match.excluded.resize(match.excluded.size() - excluded.size());
    return goes_on;
  }

  /// Where a further word may start, as [from, to).
  std::pair<int64_t, int64_t> room(const Spread& spread, const Match& match) const {
    if (match.included.empty() || spread.most >= kFar) return {0, kFar};
    const Span whole = joined(match.included);
    return {first_word_from(unit_of(whole.last, spread.unit) - spread.most + 1, spread.unit),
            first_word_from(unit_of(whole.first, spread.unit) + spread.most, spread.unit)};
  }

  bool generate_phrase(const Selector& phrase, const Spread& spread, Match& match, Next next) const {
    const std::pair<int64_t, int64_t> words = room(spread, match);
    return each_phrase(phrase, words.first, words.second, [&](uint32_t first) {
      const Span span{first, first + phrase.term_count - 1, phrase.query_place};
      return extend(match, {&span, 1}, {}, next);
    });
  }

  bool generate_all(std::span<const Selector> parts, const Spread& spread, Match& match, Next next) {
    if (parts.empty()) return next();
    if (parts.size() > kMaxChosen) too_many();
    return generate(parts.front(), spread, match, [&] { return generate_all(parts.subspan(1), spread, match, next); });
  }

  [[noreturn]] static void too_many() {
    fail("XPDY0130", "a full-text selection has too many combinations of matches in one item; search smaller elements");
  }

  const Vector<Match>& all_matches(const Selector& selector) {
    const auto [entry, is_new] = held_.try_emplace(&selector);
    Vector<Match>& matches = entry->second;
    if (!is_new) return matches;
    Match match;
    generate(selector, {}, match, [&] {
      if (matches.size() == kMaxHeldMatches) too_many();
      matches.push_back(match);
      return true;
    });
    return matches;
  }

  /// Each match must fail: by losing one of its own words, or by what stands against it being there after all.
  bool generate_negation(std::span<const Match> matches, Match& match, Next next) {
    std::vector<const Spans*> plain;
    size_t at = 0;
    for (; at < matches.size() && matches[at].excluded.empty(); ++at) {
      if (matches[at].included.empty()) return true;
      plain.push_back(&matches[at].included);
    }
    if (at == matches.size()) return extend(match, {}, plain, next);
    if (++negation_depth_ > kMaxChosen) too_many();
    const auto rest = [&] { return generate_negation(matches.subspan(at + 1), match, next); };
    const bool goes_on = extend(match, {}, plain, [&] {
      deadline_.tick();
      const Spans* own = &matches[at].included;
      return std::all_of(matches[at].excluded.begin(), matches[at].excluded.end(),
                         [&](const Spans* against) { return extend(match, *against, {}, rest); }) &&
             (own->empty() || extend(match, {}, {&own, 1}, rest));
    });
    --negation_depth_;
    return goes_on;
  }

  bool generate_uncovered(const Selector& selector, Match& match, Next next) {
    const Vector<Match>& wanted = all_matches(selector.parts[0]);
    const Vector<Match>& covers = all_matches(selector.parts[1]);
    const auto excludes = [](const Match& one) { return !one.excluded.empty(); };
    if (std::any_of(wanted.begin(), wanted.end(), excludes) || std::any_of(covers.begin(), covers.end(), excludes)) {
      fail("FTDY0017", "neither side of 'not in' may use ftnot");
    }
    for (const Match& one : wanted) {
      const bool is_covered = std::any_of(covers.begin(), covers.end(), [&](const Match& cover) {
        deadline_.tick();
        return !cover.included.empty() && std::all_of(one.included.begin(), one.included.end(), [&](const Span& span) {
          return lies_within(span, cover.included);
        });
      });
      if (!is_covered && !extend(match, one.included, {}, next)) return false;
    }
    return true;
  }

  static bool lies_within(const Span& span, const Spans& cover) {
    for (uint32_t word = span.first; word <= span.last; ++word) {
      if (std::none_of(cover.begin(), cover.end(),
                       [&](const Span& one) { return one.first <= word && word <= one.last; }))
        return false;
    }
    return true;
  }

  /// Adds each choice of `least` to `most` of the matches.
  bool choose(std::span<const Match> matches, int64_t least, int64_t most, const Spread& spread, Match& match,
              Next next) {
    if (least > kMaxChosen || least < -kMaxChosen) too_many();
    if (least <= 0 && !next()) return false;
    if (most <= 0) return true;
    const std::pair<int64_t, int64_t> words = room(spread, match);
    for (size_t at = 0; static_cast<int64_t>(at) + std::max<int64_t>(least, 1) <= static_cast<int64_t>(matches.size());
         ++at) {
      deadline_.tick();
      const uint32_t first = matches[at].included.front().first;
      if (first < words.first || first >= words.second) continue;
      const auto rest = [&] { return choose(matches.subspan(at + 1), least - 1, most - 1, spread, match, next); };
      if (!extend(match, matches[at].included, {}, rest)) return false;
    }
    return true;
  }

  bool generate_times(const Selector& selector, const Spread& spread, Match& match, Next next) {
    const Vector<Match>& matches = all_matches(selector.parts[0]);
    const int64_t least = std::max<int64_t>(selector.least, 0);
    if (least > selector.most || least > static_cast<int64_t>(matches.size())) return true;
    // Any choice of one more than the most stands against the match.
    const auto [entry, is_new] = held_excess_.try_emplace(&selector);
    Vector<Match>& excess = entry->second;
    if (is_new && selector.most < static_cast<int64_t>(matches.size())) {
      Match chosen;
      choose(matches, selector.most + 1, selector.most + 1, {}, chosen, [&] {
        if (excess.size() == kMaxHeldMatches) too_many();
        excess.push_back(chosen);
        return true;
      });
    }
    // More than the fewest can pass a filter only by bridging a gap, or by being two where it asks for two.
    const int64_t most = spread.chains ? kFar : std::max<int64_t>(least, 2);
    return choose(matches, least, most, spread, match, [&] { return generate_negation(excess, match, next); });
  }

  /// The most words that a match includes, and the most pieces that they come in; kFar if there is no telling.
  static std::pair<int64_t, int64_t> extent(const Selector& selector) {
    if (selector.op == Op::kWords) return {selector.term_count, 1};
    if (selector.op == Op::kFtNot)
      return has_negation(selector.parts[0]) ? std::pair{kFar, kFar} : std::pair<int64_t, int64_t>{0, 0};
    if (selector.op == Op::kTimes) return {kFar, kFar};
    if (selector.op == Op::kDistance || selector.op == Op::kWindow) {
      const Spread inner = spread_under(selector, {});
      return {inner.unit == Unit::kWords ? inner.most : kFar, 1};
    }
    std::pair<int64_t, int64_t> total{0, 0};
    for (const Selector& part : selector.parts) {
      const std::pair<int64_t, int64_t> one = extent(part);
      total = {std::min(kFar, total.first + one.first), std::min(kFar, total.second + one.second)};
    }
    return total;
  }

  static bool has_negation(const Selector& selector) {
    return selector.op == Op::kFtNot || selector.op == Op::kTimes ||
           std::any_of(selector.parts.begin(), selector.parts.end(), has_negation);
  }

  static Spread spread_under(const Selector& filter, const Spread& outer) {
    const int64_t most = std::clamp<int64_t>(filter.most, 0, kFar);
    if (filter.op == Op::kWindow) return {filter.unit, most};
    if (filter.op == Op::kSame) return {filter.unit, 1, outer.chains};
    if (filter.op != Op::kDistance) return {outer.unit, outer.most, outer.chains || filter.op == Op::kEntire};
    const auto [words, pieces] = extent(filter.parts[0]);
    const bool is_bounded = pieces < (1 << 20) && words < kFar && most < kFar;
    // A piece of n words spans n sentences at most.
    return {filter.unit, is_bounded ? std::min(kFar, words + pieces * most) : kFar, true};
  }

  static Span joined(const Spans& spans) {
    Span whole = spans.front();
    for (const Span& span : spans) {
      whole.first = std::min(whole.first, span.first);
      whole.last = std::max(whole.last, span.last);
    }
    return whole;
  }

  static bool are_contiguous(Spans spans) {
    std::sort(spans.begin(), spans.end(), [](const Span& a, const Span& b) { return a.first < b.first; });
    uint32_t next = spans.front().first;
    for (const Span& span : spans) {
      if (!span.contiguous || span.first > next) return false;
      next = std::max(next, span.last + 1);
    }
    return true;
  }

  int64_t distance(const Span& a, const Span& b, Unit unit) const {
    if (std::pair(b.first, b.last) < std::pair(a.first, a.last)) return distance(b, a, unit);
    return unit_of(b.first, unit) - unit_of(a.last, unit) - 1;
  }

  /// Passes on `included`, and what stands against `inner` with all its words `in_view`.
  static bool pass_on(std::span<const Span> included, const Match& inner, FunctionRef<bool(const Span&)> in_view,
                      Match& match, Next next) {
    std::vector<const Spans*> left;
    for (const Spans* against : inner.excluded) {
      if (std::all_of(against->begin(), against->end(), in_view)) left.push_back(against);
    }
    return extend(match, included, left, next);
  }

  /// For the filters that hold between any two words: included ones must, and excluded ones stand only if they do.
  bool in_relation(const Selector& filter, const Span& a, const Span& b) const {
    if (filter.op == Op::kOrdered) {
      return (a.first <= b.first && a.query_place <= b.query_place) ||
             (a.first >= b.first && a.query_place >= b.query_place);
    }
    const Unit unit = filter.unit;
    if (filter.op == Op::kSame)
      return unit_of(std::min(a.first, b.first), unit) == unit_of(std::max(a.last, b.last), unit);
    return &a == &b || !in_relation({.op = Op::kSame, .unit = unit}, a, b);
  }

  bool apply_filter(const Selector& filter, const Match& inner, Match& match, Next next) const {
    const Spans& included = inner.included;
    if (filter.op == Op::kWindow) return apply_window(filter, inner, match, next);
    if (filter.op == Op::kDistance) return apply_distance(filter, inner, match, next);
    if (filter.op == Op::kDifferent && included.size() < 2) return true;
    if (filter.op == Op::kOrdered || filter.op == Op::kSame || filter.op == Op::kDifferent) {
      const auto fits = [&](const Span& span) {
        return std::all_of(included.begin(), included.end(),
                           [&](const Span& other) { return in_relation(filter, span, other); });
      };
      return !std::all_of(included.begin(), included.end(), fits) || pass_on(included, inner, fits, match, next);
    }
    if (included.empty()) return true;
    const Span whole = joined(included);
    const bool anchored = (filter.op == Op::kAtEnd || whole.first == 0) &&
                          (filter.op == Op::kAtStart || whole.last + 1 == found_.length) &&
                          (filter.op != Op::kEntire || are_contiguous(included));
    return !anchored || extend(match, included, inner.excluded, next);
  }

  bool apply_window(const Selector& filter, const Match& inner, Match& match, Next next) const {
    if (inner.included.empty()) return true;
    const Unit unit = filter.unit;
    Span whole = joined(inner.included);
    const int64_t size = std::clamp<int64_t>(filter.most, 0, 2 * int64_t{found_.length});
    const int64_t latest = unit_of(whole.first, unit);
    if (unit_of(whole.last, unit) - latest >= size) return true;
    whole.contiguous = are_contiguous(inner.included);
    for (int64_t start = unit_of(whole.last, unit) - size + 1; start <= latest; ++start) {
      deadline_.tick();
      const auto in_window = [&](const Span& span) {
        return unit_of(span.first, unit) >= start && unit_of(span.last, unit) < start + size;
      };
      if (!pass_on({&whole, 1}, inner, in_window, match, next)) return false;
      if (inner.excluded.empty()) break;
    }
    return true;
  }

  bool apply_distance(const Selector& filter, const Match& inner, Match& match, Next next) const {
    const auto in_range = [&](const Span& a, const Span& b) {
      const int64_t between = distance(a, b, filter.unit);
      return between >= filter.least && between <= filter.most;
    };
    Spans sorted = inner.included;
    std::sort(sorted.begin(), sorted.end(),
              [](const Span& a, const Span& b) { return std::pair(a.first, a.last) < std::pair(b.first, b.last); });
    for (size_t i = 1; i < sorted.size(); ++i) {
      if (!in_range(sorted[i - 1], sorted[i])) return true;
    }
    const auto is_near = [&](const Span& span) {
      return std::any_of(sorted.begin(), sorted.end(), [&](const Span& other) { return in_range(span, other); });
    };
    if (sorted.empty()) return pass_on({}, inner, is_near, match, next);
    Span whole = joined(inner.included);
    whole.contiguous = are_contiguous(sorted);
    return pass_on({&whole, 1}, inner, is_near, match, next);
  }

  const Selection& selection_;
  const Occurrences& found_;
  const Deadline& deadline_;
  std::map<const Selector*, Vector<Match>> held_, held_excess_;
  int64_t negation_depth_ = 0;
};

}  // namespace

bool Selection::holds(const Deadline& deadline) const { return Matcher(*this, deadline).holds(root); }

double Selection::score(const Deadline& deadline) const { return Matcher(*this, deadline).score(root); }

}  // namespace mopsus::path
