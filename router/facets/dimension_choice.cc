#include "router/facets/dimension_choice.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "router/facets/prose.h"

namespace mopsus::facet {
namespace {

constexpr size_t kMostKinds = 8;
/// Past this many dimensions, those far behind the best are not worth counting.
constexpr size_t kAlwaysOffered = 12;
constexpr uint64_t kMostSampled = 768;
/// Fewer values than this may all differ by chance.
constexpr uint64_t kValuesToJudge = 40;
/// Among more records than this, values that all differ divide nothing, even if they are few.
constexpr uint64_t kFewRecords = 7;

double ratio(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

/// The last word of a name, in lower case: "id" for "master_id", "masterId" and "@id".
std::string last_word(std::string_view name) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
  size_t begin = name.size();
  while (begin > 0 && is_lower(name[begin - 1])) --begin;
  const bool capitals = begin == name.size();
  while (begin > 0 && is_upper(name[begin - 1])) {
    --begin;
    if (!capitals) break;
  }
  std::string word(name.substr(begin));
  for (char& letter : word) letter = static_cast<char>(letter | 0x20);
  return word;
}

/// What a name promises. It only tips the balance: the values decide.
double name_factor(std::string_view dimension) {
  static const std::unordered_set<std::string_view> kFamiliar = {
      "year", "author",  "creator", "publisher", "journal",  "booktitle",  "genre",  "style",  "country",
      "city", "region",  "status",  "category",  "language", "department", "brand",  "tag",    "keyword",
      "from", "speaker", "artist",  "label",     "format",   "customer",   "vendor", "colour", "color"};
  static const std::unordered_set<std::string_view> kTechnical = {
      "id",   "key",   "uuid",  "guid",   "ref",      "crossref", "url",   "uri",
      "href", "src",   "hash",  "crc",    "offset",   "size",     "width", "height",
      "page", "pages", "value", "length", "position", "mdate",    "join",  "duration"};
  const std::string word = last_word(dimension);
  if (word == "name" && dimension.find('/') != std::string_view::npos) {
    return std::max(1.0, name_factor(dimension.substr(0, dimension.rfind('/'))));
  }
  return kFamiliar.contains(word) ? 2 : kTechnical.contains(word) ? 0.25 : 1;
}

/// How well the values divide the records, from 0 for an identifier to 1.
double spread(const DimensionProfile& dimension, uint64_t records, bool familiar) {
  uint64_t sampled = 0;
  uint64_t in_repeats = 0;
  uint64_t commonest = 0;
  for (const SketchedValue& value : dimension.sketch) {
    sampled += value.count;
    in_repeats += value.count > 1 ? value.count : 0;
    commonest = std::max(commonest, value.count);
  }
  double repeats = ratio(in_repeats, sampled);
  double evenness = 1;
  if (dimension.sketch.size() < kProfileSketchSize) {
    // A value that all have divides nothing.
    evenness = std::clamp(3 * (1 - ratio(commonest, records)), 0.03, 1.0);
    if (dimension.sketch.size() == 1) evenness = std::min(evenness, 0.2);
    if (dimension.values > dimension.records) evenness = std::max(evenness, 0.1);
  } else {
    // The sketch may have missed the commonest values, but it tells how many values there are.
    const double distinct =
        (kProfileSketchSize - 1) / std::ldexp(static_cast<double>(dimension.sketch.back().hash | 1), -64);
    repeats = std::max(repeats, 0.75 - distinct / static_cast<double>(std::max<uint64_t>(dimension.values, 1)));
  }
  if (in_repeats == 0 && dimension.values < kValuesToJudge && records > kFewRecords && !familiar) return 0;
  if (dimension.values < kValuesToJudge) return std::max(repeats, 0.05) * evenness;
  if (familiar) return std::sqrt(std::max(repeats, 0.1)) * evenness;
  return repeats < 0.2 ? 0 : repeats * evenness;
}

double score(const DimensionProfile& dimension, uint64_t records) {
  if (dimension.values == 0 || dimension.long_values > dimension.values) return 0;
  const double promise = name_factor(dimension.name);
  double score = promise * spread(dimension, records, promise > 1) * std::sqrt(ratio(dimension.records, records));
  const auto steps = std::count(dimension.name.begin(), dimension.name.end(), '/');
  score *= std::pow(0.7, static_cast<double>(steps));
  score /= std::sqrt(std::max(1.0, ratio(dimension.values, dimension.records) / 2));
  score *= 1 - 0.6 * ratio(dimension.numbers - std::min(dimension.years, dimension.numbers), dimension.values);
  score *= 1 - 0.9 * ratio(dimension.links, dimension.values);
  score *= 1 - ratio(dimension.long_values, dimension.values);
  score *= std::min(1.0, 30 / std::max(1.0, ratio(dimension.bytes, dimension.values)));
  return score > 0 ? score : 0;
}

/// The short paragraphs of a mail or a document, such as greetings, repeat too.
bool lies_in_body(std::string_view kind, std::string_view dimension) {
  const std::string_view first = dimension.substr(0, dimension.find('/'));
  return is_document(kind) && (divides_prose(first) || is_part_of_body(first));
}

}  // namespace

std::vector<KindSample> choose_samples(const std::vector<KindCount>& kinds) {
  std::vector<KindSample> samples;
  for (const KindCount& kind : kinds) {
    if (kind.matched == 0 || kind.visible == 0 || samples.size() == kMostKinds) continue;
    samples.push_back({kind.name, static_cast<uint32_t>(std::bit_width((kind.visible - 1) / kMostSampled))});
  }
  return samples;
}

std::vector<RatedDimension> rate_dimensions(const std::vector<KindCount>& kinds,
                                            const std::vector<std::shared_ptr<const KindProfile>>& profiles) {
  std::unordered_map<std::string_view, double> scores;
  // Where a kind has too few values to judge, another kind's verdict on the same name holds.
  std::unordered_set<std::string_view> useless;
  std::unordered_set<std::string_view> useful;
  for (const std::shared_ptr<const KindProfile>& profile : profiles) {
    const auto kind = std::find_if(kinds.begin(), kinds.end(), [&](const auto& k) { return k.name == profile->kind; });
    if (kind == kinds.end()) continue;
    // The root lets the dimensions of a small share of the matches be seen too.
    const double weight = std::sqrt(static_cast<double>(kind->matched));
    for (const DimensionProfile& dimension : profile->dimensions) {
      const double own = lies_in_body(profile->kind, dimension.name) ? 0 : score(dimension, profile->records);
      if (own > 0) scores[dimension.name] += weight * own;
      if (dimension.values >= kValuesToJudge) (own > 0 ? useful : useless).insert(dimension.name);
    }
  }
  std::vector<RatedDimension> rated;
  rated.reserve(scores.size());
  for (const auto& [name, sum] : scores) {
    if (!useless.contains(name) || useful.contains(name)) rated.push_back({std::string(name), sum});
  }
  std::sort(rated.begin(), rated.end(), [](const RatedDimension& a, const RatedDimension& b) {
    return a.score != b.score ? a.score > b.score : a.name < b.name;
  });
  while (rated.size() > kAlwaysOffered && rated.back().score < rated.front().score / 12) rated.pop_back();
  return rated;
}

}  // namespace mopsus::facet
