#include "index/path/plan/refinement.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "index/path/plan/planner.h"
#include "index/path/rewrite/rewriter.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

/// A record with more combinations than this is listed apart, and tested by each query.
constexpr size_t kMaxCombinations = 4096;

/// 96 bits of hash stand for a combination of values, so two of a billion would meet once in 10^11 tables.
struct Entry {
  uint64_t high = 0;
  uint32_t low = 0;
  NodeId record = 0;

  /// Sums do not depend on the order of the keys, so two authors are one entry whichever comes first.
  Entry plus(const Entry& other) const { return {high + other.high, low + other.low, record}; }
  auto operator<=>(const Entry&) const = default;
};

/// Text that is a number counts as that number, so that `year = 2008` finds it however it is written.
Entry hash_of(const Item& value, size_t key) {
  const std::optional<double> number = value.is_number() ? value.as_double() : parse_double(value.text());
  const double unsigned_zero = number.value_or(0) + 0.0;
  const XXH128_hash_t hash = number ? XXH3_128bits_withSeed(&unsigned_zero, sizeof unsigned_zero, 2 * key + 1)
                                    : XXH3_128bits_withSeed(value.text().data(), value.text().size(), 2 * key);
  return {hash.high64, static_cast<uint32_t>(hash.low64)};
}

/// Keys with the same path have the same number.
size_t key_number(const std::vector<Refinement::Steps>& keys, size_t key) {
  return static_cast<size_t>(std::find(keys.begin(), keys.end(), keys[key]) - keys.begin());
}

/// The steps of a path, if they all go down and only the last has predicates, and that only if `filters`.
std::optional<Refinement::Steps> plain_steps(const Expr& path, bool filters) {
  if (path.op == Op::kData || path.op == Op::kBoolean) return plain_steps(path.arg(0), filters);
  if (path.op != Op::kPath) return std::nullopt;
  Refinement::Steps steps;
  for (const ExprPtr& step : path.args_from(1)) {
    const bool is_plain = step->op == Op::kStep && (step->args.empty() || (filters && step == path.args.back()));
    if (!is_plain || !is_downward(step->axis())) return std::nullopt;
    steps.push_back({step->axis(), step->test});
  }
  return steps;
}

const Expr& start_of(const Expr& path) { return path.op == Op::kPath ? path.arg(0) : start_of(path.arg(0)); }

bool each_value(const Item& node, std::span<const Refinement::Step> steps, Sink sink) {
  if (steps.empty()) return sink(atomize(node));
  const Refinement::Step& step = steps.front();
  if (step.axis == Axis::kAttribute && steps.size() == 1) return node.tree().attribute_values(node, step.test, sink);
  return node.tree().walk(node, step.axis, step.test,
                          [&](const Item& next) { return each_value(next, steps.subspan(1), sink); });
}

PathSet record_paths(SegmentAccess& access, const Refinement::Steps& steps) {
  const PathIndex& index = access.paths();
  std::optional<PathSet> reached;
  for (const Refinement::Step& step : steps) {
    PathSet next(index.size());
    for (const PathId path : access.passing(step.test)) {
      for (PathId above = index[path].parent;; above = index[above].parent) {
        if (above == kNoPath ? !reached : reached && reached->contains(above)) next.add(path);
        if (above == kNoPath || step.axis == Axis::kChild) break;
      }
    }
    reached = std::move(next);
  }
  return std::move(*reached);
}

}  // namespace

struct Refinement::Table {
  PathSet records;
  std::vector<Entry> entries = {};
  /// Where the entries with each value of the hash's top bits start.
  std::vector<uint32_t> starts = {};
  uint32_t shift = 63;
  std::vector<NodeId> crowded = {};

  void add(NodeId record, const std::vector<std::vector<Entry>>& values) {
    size_t combinations = 1;
    for (const std::vector<Entry>& of_key : values) combinations *= std::min(of_key.size(), kMaxCombinations + 1);
    if (combinations > kMaxCombinations) return crowded.push_back(record);
    const auto first = static_cast<ptrdiff_t>(entries.size());
    for (size_t combination = 0; combination < combinations; ++combination) {
      Entry entry{.record = record};
      size_t rest = combination;
      for (const std::vector<Entry>& of_key : values) {
        entry = entry.plus(of_key[rest % of_key.size()]);
        rest /= of_key.size();
      }
      entries.push_back(entry);
    }
    std::sort(entries.begin() + first, entries.end());
    entries.erase(std::unique(entries.begin() + first, entries.end()), entries.end());
  }

  void finish() {
    std::sort(entries.begin(), entries.end());
    entries.shrink_to_fit();
    while ((size_t{4} << (64 - shift)) < entries.size()) --shift;
    starts.resize((size_t{1} << (64 - shift)) + 1);
    for (const Entry& entry : entries) ++starts[(entry.high >> shift) + 1];
    for (size_t i = 1; i < starts.size(); ++i) starts[i] += starts[i - 1];
  }

  std::vector<NodeId> find(const Entry& sought) const {
    const auto end = entries.begin() + starts[(sought.high >> shift) + 1];
    std::vector<NodeId> found;
    for (auto entry = std::lower_bound(entries.begin() + starts[sought.high >> shift], end, sought);
         entry != end && entry->high == sought.high && entry->low == sought.low; ++entry) {
      found.push_back(entry->record);
    }
    return found;
  }
};

bool Refinement::Step::operator==(const Step& other) const {
  return axis == other.axis && test.type == other.test.type && test.containers == other.test.containers &&
         test.local == other.test.local && test.any_namespace == other.test.any_namespace && test.uri == other.test.uri;
}

Refinement::Refinement(std::string_view definition) {
  PathQuery query{.text = std::string(definition)};
  for (size_t at = 0; (at = definition.find('$', at)) != std::string_view::npos;) {
    const std::string_view rest = definition.substr(++at);
    query.variables.push_back({std::string(rest.substr(0, name_length(rest))), ""});
  }
  const Program program = compile(query, false);
  const auto refuse = [] {
    throw UsageError(
        "a refined path is a path to records with one to three keys, such as "
        "/dblp/*[author = $a][year = $b]");
  };
  Expr& path = *program.body;
  std::optional<Steps> record = plain_steps(path, true);
  const auto finds_elements = [](const Step& step) {
    return step.test.type == Type::kElement && (step.axis == Axis::kChild || step.axis == Axis::kDescendant);
  };
  if (!record || path.op != Op::kPath || path.arg(0).op != Op::kDocuments || !path.arg(0).args.empty() ||
      !std::all_of(record->begin(), record->end(), finds_elements)) {
    refuse();
  }
  record_ = std::move(*record);
  std::multimap<std::string, Steps> keys;
  for (const ExprPtr& predicate : std::exchange(path.args.back()->args, {})) {
    const bool is_equality = predicate->op == Op::kCompare && predicate->comparison() == Comparison::kEqual &&
                             predicate->arg(1).op == Op::kLiteral;
    const Expr& key = is_equality ? predicate->arg(0) : *predicate;
    std::optional<Steps> steps = plain_steps(key, false);
    if (!steps || start_of(key).op != Op::kContext) refuse();
    keys.emplace(describe(key, program), std::move(*steps));
  }
  if (keys.empty() || keys.size() > kMaxKeys) refuse();
  definition_ = describe(path, program);
  for (auto& [text, steps] : keys) {
    definition_ += "[" + text + " = $" + static_cast<char>('a' + keys_.size()) + "]";
    keys_.push_back(std::move(steps));
  }
}

std::shared_ptr<const Refinement> Refinement::find(const std::string& definition) {
  static std::mutex mutex;
  static auto* const known = new std::map<std::string, std::shared_ptr<const Refinement>>;
  const std::lock_guard lock(mutex);
  const auto [entry, is_new] = known->try_emplace(definition);
  try {
    if (is_new) entry->second = std::make_shared<const Refinement>(definition);
  } catch (const Error&) {
    // A newer version wrote it. Queries give the same answers without it.
  }
  return entry->second;
}

std::shared_ptr<const Refinement::Table> Refinement::table(const Segment& segment, Aliases aliases,
                                                           const Deadline& deadline) const {
  std::string name = "path.refined." + definition_;
  for (const Alias& alias : aliases) name.append(" ").append(alias.name).append("=").append(alias.answers_for);
  return segment.derived<Table>(name, [&] {
    const SegmentView view{{std::shared_ptr<const Segment>(), &segment}, std::make_shared<const Mask>(segment)};
    SegmentAccess access(view, aliases, "", deadline);
    Table table{record_paths(access, record_)};
    const CursorPtr records = on_paths(access, {Paths(), &table.records}, false);
    std::vector<std::vector<Entry>> values(keys_.size());
    const NodeId end = segment.nodes().size();
    for (NodeId record = records->seek(0, end); record < end; record = records->seek(record + 1, end)) {
      deadline.tick();
      for (size_t key = 0; key < keys_.size(); ++key) {
        values[key].clear();
        if (const size_t same = key_number(keys_, key); same < key) {
          values[key] = values[same];
          continue;
        }
        each_value(access.element(record), keys_[key], [&](const Item& value) {
          values[key].push_back(hash_of(value, key));
          return true;
        });
      }
      table.add(record, values);
    }
    table.finish();
    return table;
  });
}

CursorPtr Planner::refined(std::vector<const Expr*>& predicates, const Paths& paths) {
  if (refinements_.empty()) return nullptr;
  struct Equality {
    const Expr* predicate;
    const Expr* key;
    Item value;
  };
  std::vector<Equality> equalities;
  for (const Expr* predicate : predicates) {
    const Subject subject{predicate->op == Op::kBind ? predicate->slot : kNoSlot};
    const Expr& compare = predicate->op == Op::kBind ? predicate->arg(0) : *predicate;
    if (compare.op != Op::kCompare || compare.comparison() != Comparison::kEqual ||
        !is_constant(compare.arg(1), subject) || compare.arg(0).op != Op::kData ||
        compare.arg(0).arg(0).op != Op::kPath) {
      continue;
    }
    const Expr& key = compare.arg(0).arg(0);
    if (subject.slot == kNoSlot ? key.arg(0).op != Op::kContext
                                : key.arg(0).op != Op::kVariable || key.arg(0).slot != subject.slot)
      continue;
    evaluator_.with_all(compare.arg(1), {}, [&](std::span<const Item> values) {
      const bool is_usual =
          values.size() == 1 && (values[0].is_text() || (values[0].is_number() && !std::isnan(values[0].as_double())));
      if (is_usual) equalities.push_back({predicate, &key, values[0]});
      return true;
    });
  }

  for (const std::shared_ptr<const Refinement>& refinement : refinements_) {
    const std::vector<Refinement::Steps>& keys = refinement->keys();
    std::vector<const Equality*> used;
    Entry sought;
    for (size_t key = 0; key < keys.size() && used.size() == key; ++key) {
      const auto found = std::find_if(equalities.begin(), equalities.end(), [&](const Equality& equality) {
        return std::find(used.begin(), used.end(), &equality) == used.end() &&
               plain_steps(*equality.key, false) == keys[key];
      });
      if (found == equalities.end()) continue;
      used.push_back(&*found);
      sought = sought.plus(hash_of(found->value, key_number(keys, key)));
    }
    if (used.size() < keys.size()) continue;
    const auto table = refinement->table(access_.segment(), access_.aliases(), access_.deadline());
    if (!std::all_of(paths->begin(), paths->end(), [&](PathId path) { return table->records.contains(path); }))
      continue;

    const auto on_paths = [&](std::vector<NodeId> records) {
      if (paths->size() < table->records.size()) {
        std::erase_if(records, [&](NodeId record) { return !paths->contains(access_.nodes().path(record)); });
      }
      return listed(std::move(records));
    };
    std::vector<CursorPtr> ways;
    ways.push_back(
        labelled(on_paths(table->find(sought)), [&] { return "refined path: " + refinement->definition(); }));
    CursorPtr crowded = labelled(on_paths(table->crowded), [] { return "the records with too many values to list"; });
    for (const Equality* equality : used) {
      crowded = evaluated(*equality->predicate, {}, std::move(crowded));
      // '2008' is not '2008.0', though the table has them as one.
      const bool is_settled = equality->value.is_number() || !parse_double(equality->value.text());
      if (is_settled) std::erase(predicates, equality->predicate);
    }
    ways.push_back(std::move(crowded));
    return labelled(any_of(std::move(ways)), [] { return "any of"; });
  }
  return nullptr;
}

}  // namespace mopsus::path
