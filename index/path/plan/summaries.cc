#include "index/path/plan/summaries.h"

#include <algorithm>
#include <tuple>

#include "index/path/plan/plan.h"
#include "index/path/plan/planner.h"
#include "index/path/stored/collection.h"

namespace mopsus::path {
namespace {

/// Opening a value's list takes about as long as reading this many values.
constexpr uint64_t kValuesPerList = 4;

/// A path from all documents down to elements, or on to their attributes or texts.
struct BarePath {
  Few<Descent> descents;
  const Expr* leaf = nullptr;

  static std::optional<BarePath> of(const Evaluator& evaluator, const Expr& path) {
    if (path.op != Op::kPath || path.arg(0).op != Op::kDocuments || !path.arg(0).args.empty() ||
        !evaluator.surroundings().first_uri.empty() || steps_for_plan(evaluator, path) == 0) {
      return std::nullopt;
    }
    const Exprs steps = path.args_from(1);
    const auto is_bare = [](const ExprPtr& step) { return step->op == Op::kStep && step->args.empty(); };
    if (!std::all_of(steps.begin(), steps.end(), is_bare)) return std::nullopt;
    size_t taken = 0;
    BarePath bare{descents_of(steps, taken)};
    if (taken == steps.size()) return bare;
    bare.leaf = steps[taken].get();
    return taken + 1 == steps.size() && is_leaf_step(*bare.leaf) ? std::optional(std::move(bare)) : std::nullopt;
  }

  bool of_texts() const { return leaf != nullptr && leaf->axis() == Axis::kChild; }

  /// Those of the attributes, or else of the elements.
  std::vector<PathId> paths(Evaluator& evaluator, SegmentAccess& access) const {
    return Planner(evaluator, access, {}, false).paths_of(descents, leaf);
  }
};

void explain(Evaluator& evaluator, const Expr& path, const std::string& source) {
  if (!evaluator.should_explain(path)) return;
  evaluator.surroundings().plan->push_back("index: " + describe(path, evaluator.program()) + "  (" + source + ")");
}

bool has_one_text_at_most(const Path& path) { return path.with_children + path.with_notes == 0; }

uint64_t count_visible(const SegmentAccess& access, PostingCursor nodes) { return access.mask().count(nodes); }

std::optional<uint64_t> count_on_path(SegmentAccess& access, PathId id, bool of_texts) {
  const Path& path = access.paths()[id];
  const uint64_t count =
      access.mask().shows_all() ? path.count : count_visible(access, access.segment().paths().nodes(id));
  if (!of_texts) return count;
  if (!has_one_text_at_most(path)) return std::nullopt;
  if (path.with_text == path.count) return count;
  const ValueTable* table = access.table(id);
  if (table == nullptr || !table->complete()) return std::nullopt;
  return table->value(0).empty() ? count - count_visible(access, table->nodes(0)) : count;
}

/// A run of documents, with its place among those of all segments.
struct RankedRun {
  NodeRange elements;
  uint32_t rank;
};

struct FirstValue {
  uint32_t rank = UINT32_MAX;
  NodeId node = kEnd;
  std::string_view value;
};

/// `runs` are in the order of their elements.
FirstValue first_among(PostingCursor nodes, std::span<const RankedRun> runs) {
  FirstValue first;
  for (const RankedRun& run : runs) {
    if (run.rank > first.rank || run.elements.end <= nodes.node()) continue;
    if (nodes.seek(run.elements.begin) < run.elements.end) first = {run.rank, nodes.node(), {}};
  }
  return first;
}

}  // namespace

std::optional<uint64_t> count_by_summary(Evaluator& evaluator, const Expr& path) {
  const std::optional<BarePath> bare = BarePath::of(evaluator, path);
  if (!bare) return std::nullopt;
  Collection& collection = *evaluator.surroundings().collection;
  uint64_t total = 0;
  for (size_t i = 0; i < collection.segment_count(); ++i) {
    for (const PathId id : bare->paths(evaluator, collection.segment(i))) {
      evaluator.deadline().tick();
      const std::optional<uint64_t> count = count_on_path(collection.segment(i), id, bare->of_texts());
      if (!count) return std::nullopt;
      total += *count;
    }
  }
  explain(evaluator, path, "counted in the path summary");
  return total;
}

std::optional<Sequence> values_by_summary(Evaluator& evaluator, const Expr& path) {
  const std::optional<BarePath> bare = BarePath::of(evaluator, path);
  if (!bare) return std::nullopt;
  Collection& collection = *evaluator.surroundings().collection;
  const auto all_runs = collection.runs({});
  std::vector<std::vector<RankedRun>> runs(collection.segment_count());
  for (uint32_t rank = 0; rank < all_runs->size(); ++rank)
    runs[(*all_runs)[rank].segment].push_back({(*all_runs)[rank].elements, rank});

  std::vector<std::pair<size_t, const ValueTable*>> tables;
  uint64_t nodes = 0;
  uint64_t lists = 0;
  for (size_t i = 0; i < runs.size(); ++i) {
    SegmentAccess& access = collection.segment(i);
    std::sort(runs[i].begin(), runs[i].end(),
              [](const RankedRun& a, const RankedRun& b) { return a.elements.begin < b.elements.begin; });
    PathSet owners(access.paths().size());
    for (const PathId id : bare->paths(evaluator, access)) {
      const Path& found = access.paths()[id];
      const ValueTable* table = access.table(id);
      // Only the stored text knows the order of one element's attributes.
      const PathId owner = found.is_attribute ? found.parent : id;
      if (table == nullptr || !table->complete() || !has_one_text_at_most(found) || owners.contains(owner))
        return std::nullopt;
      owners.add(owner);
      tables.emplace_back(i, table);
      nodes += found.count;
      lists += table->size();
    }
  }
  if (evaluator.query().strategy == PathStrategy::kAutomatic && lists * kValuesPerList > nodes) return std::nullopt;

  Vector<FirstValue> firsts;
  for (const auto& [segment, table] : tables) {
    for (uint32_t ordinal = 0; ordinal < table->size(); ++ordinal) {
      evaluator.deadline().tick();
      FirstValue first = first_among(table->nodes(ordinal), runs[segment]);
      first.value = table->value(ordinal);
      if (first.node != kEnd && !(bare->of_texts() && first.value.empty())) firsts.push_back(first);
    }
  }
  std::sort(firsts.begin(), firsts.end(), [](const FirstValue& a, const FirstValue& b) {
    return std::tie(a.rank, a.node) < std::tie(b.rank, b.node);
  });
  Sequence values;
  values.reserve(firsts.size());
  for (const FirstValue& first : firsts) values.push_back(Item::borrowed(first.value, Type::kUntyped));
  explain(evaluator, path, "from the value index, each value once");
  return values;
}

}  // namespace mopsus::path
