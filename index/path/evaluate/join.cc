#include "index/path/evaluate/join.h"

#include <algorithm>
#include <cmath>

#include "index/path/evaluate/flwor.h"
#include "index/path/evaluate/paths.h"

namespace mopsus::path {
namespace {

/// One probe by the index takes about as long as putting this many nodes in the table.
constexpr uint64_t kNodesPerProbe = 64;
constexpr uint64_t kLeastProbes = 4;
/// The asker knows no sizes, and each probe of its own is a round of calls.
constexpr uint64_t kLeastRemoteProbes = 16;

/// The rows that have each key.
class RowsByKey {
 public:
  void add(std::string_view key, uint32_t row) {
    const uint32_t number = keys_.number(key);
    if (number == rows_.size()) rows_.emplace_back();
    rows_[number].push_back(row);
  }

  void find(std::string_view key, Vector<uint32_t>& rows) const {
    const uint32_t number = keys_.find(key);
    if (number < rows_.size()) rows.insert(rows.end(), rows_[number].begin(), rows_[number].end());
  }

 private:
  KeyNumbers keys_;
  Vector<Vector<uint32_t>> rows_;
};

std::string number_key(double number) {
  std::string key;
  append_key(key, Item::floating(number));
  return key;
}

class Table {
 public:
  /// `items` holds each node, and then its keys.
  explicit Table(Sequence items) : items_(std::move(items)) {
    for (const Item& item : items_) {
      all_text_ = all_text_ && (item.is_node() || item.is_text());
      all_numeric_ = all_numeric_ && (item.is_node() || item.type() == Type::kUntyped || item.type() == Type::kDouble);
    }
  }

  /// False if the types are such that only comparing pair by pair is right.
  bool find(const Item& probe, Vector<uint32_t>& rows) {
    if (probe.is_text() ? !all_text_ : !probe.is_number() || !all_numeric_) return false;
    std::optional<RowsByKey>& index = probe.is_text() ? by_text_ : by_number_;
    if (!index) {
      index.emplace();
      for (uint32_t at = 0, row = 0; at < items_.size(); ++at) {
        if (items_[at].is_node()) {
          row = at;
        } else if (probe.is_text()) {
          index->add(items_[at].text(), row);
        } else if (const double number = to_number(items_[at]); !std::isnan(number)) {
          index->add(number_key(number), row);
        }
      }
    }
    probe.is_text() ? index->find(probe.text(), rows) : index->find(number_key(probe.as_double()), rows);
    return true;
  }

  const Item& node(uint32_t row) const { return items_[row]; }

 private:
  Sequence items_;
  bool all_text_ = true;
  bool all_numeric_ = true;
  std::optional<RowsByKey> by_text_, by_number_;
};

struct JoinState {
  uint64_t probes = 0;
  uint64_t probes_before_table = 0;
  std::optional<Table> table;
};

}  // namespace

bool evaluate_join(Evaluator& evaluator, const Expr& join, const Focus& focus, Sink sink) {
  const Expr& table = join.arg(1);
  const auto state = evaluator.memo<JoinState>(join, table.free, table.has(kUsesRoot) ? focus.item : nullptr, [&] {
    auto made = std::make_shared<JoinState>();
    made->probes_before_table = evaluator.surroundings().gatherer != nullptr ? kLeastRemoteProbes : kLeastProbes;
    return made;
  });
  if (++state->probes == kLeastProbes && table.arg(0).op == Op::kFor) {
    state->probes_before_table += estimate_by_plan(evaluator, table.arg(0).arg(0)).value_or(0) / kNodesPerProbe;
  }
  if (state->probes <= state->probes_before_table) return evaluator.each(join.arg(0), focus, sink);
  if (!state->table) {
    state->table.emplace(evaluator.all(table, focus));
    if (evaluator.should_explain(join)) {
      evaluator.surroundings().plan->push_back("hash join after " + std::to_string(state->probes - 1) +
                                               " probes: " + describe(join, evaluator.program()));
    }
  }
  Vector<uint32_t> rows;
  if (!evaluator.each(join.arg(2), focus, [&](const Item& probe) { return state->table->find(probe, rows); })) {
    return evaluator.each(join.arg(0), focus, sink);
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return std::all_of(rows.begin(), rows.end(), [&](uint32_t row) { return sink(state->table->node(row)); });
}

}  // namespace mopsus::path
