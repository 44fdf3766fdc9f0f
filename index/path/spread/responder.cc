#include <algorithm>

#include "index/path/evaluate/flwor.h"
#include "index/path/query.h"
#include "index/path/report.h"
#include "index/path/rewrite/rewriter.h"
#include "index/path/spread/gatherer.h"
#include "index/path/spread/rows.h"
#include "index/path/stored/collection.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

/// Makes one page of a task's rows.
class TaskRun {
 public:
  TaskRun(Evaluator& evaluator, const Task& task, RowWriter& out)
      : evaluator_(evaluator), task_(task), gather_(*task.gather), source_(gather_.arg(0)), out_(out) {}

  /// Rows as they come. A page ends between two of the source's nodes, and the next goes on by skipping as many.
  void stream(const PathCall& call, size_t page_bytes, PathPage& page) {
    std::string_view uri;
    uint64_t seen = 0;
    uint64_t rows = 0;
    page.more = !evaluator_.each(source_.arg(0), {}, [&](const Item& node) {
      if (node.tree().origin().uri.data() != uri.data()) {
        uri = node.tree().origin().uri;
        seen = 0;
      }
      if (++seen <= call.skip && uri == call.uri) return true;
      run_rest(node, [&] {
        out_.begin_row(uri);
        for (const Slot slot : gather_.slots) out_.column(evaluator_.variable(slot));
        return ++rows != 0;
      });
      return rows < call.rows && out_.size() < page_bytes;
    });
    page.next_uri = uri;
    page.next_skip = seen;
  }

  /// One row for all that agree, where the first of them stood.
  void merge() {
    if (count_at_once()) return;
    const std::vector<Slot>& summed = gather_.summed;
    KeyNumbers keys;
    Tuples rows(gather_.slots);
    Vector<std::string_view> uris;
    Vector<int64_t> sums;
    std::string key;
    each_row([&](std::string_view uri) {
      key.clear();
      for (const Slot slot : gather_.slots) {
        if (std::find(summed.begin(), summed.end(), slot) != summed.end()) continue;
        for (const Item& value : evaluator_.variable(slot)) append_key(key += static_cast<char>(value.type()), value);
        key += '\0';
      }
      const size_t row = keys.number(key);
      if (row == rows.size()) {
        rows.add(evaluator_);
        uris.push_back(uri);
        sums.resize(rows.size() * summed.size());
      }
      for (size_t i = 0; i < summed.size(); ++i)
        sums[row * summed.size() + i] += evaluator_.variable(summed[i])[0].as_integer();
    });
    for (size_t row = 0; row < rows.size(); ++row) {
      rows.restore(row, evaluator_);
      for (size_t i = 0; i < summed.size(); ++i)
        evaluator_.bind(summed[i], Item::integer(sums[row * summed.size() + i]));
      out_.begin_row(uris[row]);
      for (const Slot slot : gather_.slots) out_.column(evaluator_.variable(slot));
    }
  }

  /// The rows that come first in the asker's order, sent in document order like all others.
  void top() {
    SortKeys keys(*task_.order);
    Tuples rows(gather_.slots);
    Vector<std::string_view> uris;
    Vector<size_t> sizes;
    each_row([&](std::string_view uri) {
      keys.add(evaluator_, {});
      rows.add(evaluator_);
      uris.push_back(uri);
      sizes.push_back(evaluator_.variable(task_.result).size());
    });
    Vector<uint32_t> kept = keys.sorted(evaluator_.deadline());
    size_t count = 0;
    for (uint64_t items = 0; count < kept.size() && items < task_.wanted; ++count) items += sizes[kept[count]];
    kept.resize(count);
    std::sort(kept.begin(), kept.end());
    for (const uint32_t row : kept) {
      out_.begin_row(uris[row]);
      for (size_t i = 0; i < gather_.slots.size(); ++i) out_.column(rows.column(row, i));
    }
  }

 private:
  void run_rest(const Item& node, Next next) {
    evaluator_.deadline().tick();
    evaluator_.bind(source_.slot, node);
    run_clauses(evaluator_, gather_.args_from(1), {}, next);
  }

  void each_row(FunctionRef<void(std::string_view uri)> take) {
    evaluator_.each(source_.arg(0), {}, [&](const Item& node) {
      run_rest(node, [&] { return take(node.tree().origin().uri), true; });
      return true;
    });
  }

  /// `for $x in PATH let $n := count($x)`, with $n summed, is the count of the path.
  bool count_at_once() {
    if (gather_.args.size() != 2 || gather_.slots.size() != 1 || gather_.summed.size() != 1) return false;
    const Expr& value = gather_.arg(1).arg(0);
    if (!value.is_call("count") || value.arg(0).op != Op::kVariable || value.arg(0).slot != source_.slot) return false;
    const Item count = Item::integer(static_cast<int64_t>(evaluator_.count(source_.arg(0), {})));
    out_.begin_row({});
    out_.column({&count, 1});
    return true;
  }

  Evaluator& evaluator_;
  const Task& task_;
  const Expr& gather_;
  const Expr& source_;
  RowWriter& out_;
};

std::string whole_document(const Snapshot& snapshot, const std::string& uri, const Deadline& deadline) {
  const std::optional<DocumentLocation> found = snapshot.find(uri);
  if (!found) throw NotFound("there is no document " + uri);
  SegmentAccess access(*found->view, snapshot.tuning->aliases, "", deadline);
  RowWriter out({});
  out.document(access.tree(found->document).document());
  return out.take();
}

}  // namespace

struct Responder::State {
  size_t page_bytes;
  PathQuery query = {};
  std::optional<Program> program = {};
  uint64_t hash = 0;
  /// The last page, and how much of it was sent.
  std::string page = {};
  size_t sent = 0;

  void compile_once(PathQuery asked) {
    asked.explain = false;
    if (program && asked == query) return;
    program.reset();
    query = std::move(asked);
    program = compile(query, true);
    hash = plan_hash(*program);
  }

  std::string rows(const Snapshot& snapshot, const PathCall& call, const Deadline& deadline, PathPage& reply) {
    compile_once(call.query);
    if (hash != call.plan_hash || call.task >= program->tasks.size()) {
      throw UnknownVersion("it plans this query in another way; give all members the same version of Mopsus");
    }
    const Task& task = program->tasks[call.task];
    Collection collection(snapshot, "", deadline);
    Evaluator evaluator(*program, query,
                        {&collection, nullptr, call.query.explain ? &reply.plan : nullptr, {}, call.uri}, deadline);
    RowReader imports(call.imports);
    for (const Expr* import : task.imports) {
      Sequence items;
      imports.column(items, nullptr);
      evaluator.import(*import, std::move(items));
    }
    RowWriter out({.subtree = query.xml || program->copies_nodes, .even_large = task.is_answer});
    TaskRun run(evaluator, task, out);
    task.merges ? run.merge() : task.order != nullptr ? run.top() : run.stream(call, page_bytes, reply);
    return out.take();
  }
};

Responder::Responder(size_t page_bytes) : state_(new State{page_bytes}) {}

Responder::~Responder() = default;

PathPage Responder::answer(const Snapshot& snapshot, const PathCall& call, const Deadline& deadline) {
  const MemoryBudget budget(kDefaultMemoryBytes);
  State& state = *state_;
  PathPage reply;
  if (call.kind != PathCall::Kind::kRest) {
    state.page.clear();
    state.sent = 0;
    try {
      state.page = call.kind == PathCall::Kind::kDocument ? whole_document(snapshot, call.uri, deadline)
                                                          : state.rows(snapshot, call, deadline, reply);
    } catch (const QueryError& error) {
      report(error, call.query.text, !state.program);
    }
  }
  const size_t size = std::min(state.page.size() - state.sent, 2 * state.page_bytes);
  reply.continues = state.sent + size < state.page.size();
  reply.bytes = size == state.page.size() ? std::move(state.page) : state.page.substr(state.sent, size);
  state.sent = reply.continues ? state.sent + size : 0;
  if (!reply.continues) state.page = std::string();
  return reply;
}

}  // namespace mopsus::path
