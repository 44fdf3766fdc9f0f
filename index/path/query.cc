#include "index/path/query.h"

#include <algorithm>

#include "index/path/evaluate/evaluator.h"
#include "index/path/plan/refinement.h"
#include "index/path/report.h"
#include "index/path/rewrite/rewriter.h"
#include "index/path/spread/gatherer.h"
#include "index/path/stored/collection.h"
#include "index/path/stored/stored_tree.h"
#include "index/text/utf8.h"

namespace mopsus::path {
namespace {

/// Gives items to the user.
class Presenter {
 public:
  Presenter(const ResultSink& sink, bool xml) : sink_(sink), xml_(xml) {}

  void present(const Item& item) {
    const Item value = item.is_node() ? item.tree().value(item) : to_string(item);
    ResultItem result;
    result.type = type_name(item.type());
    result.value = value.text();
    result.is_node = item.is_node();
    result.is_stored = item.is_node() && item.tree().is_stored();
    const std::string xml = item.is_node() && (xml_ || !result.is_stored) ? serialize(item) : std::string();
    result.xml = xml;
    if (result.is_stored) {
      const StoredTree* tree = item.type() == Type::kElement ? StoredTree::of(item) : nullptr;
      if (tree == nullptr) item.tree().locate(item, location_);
      const Location& location = tree != nullptr ? tree->access().locate(item.handle()) : location_;
      result.member = item.tree().origin().member;
      result.uri = item.tree().origin().uri;
      result.dewey = location.dewey;
      result.path = location.path;
    }
    sink_(result);
  }

 private:
  const ResultSink& sink_;
  bool xml_;
  Location location_;
};

/// Evaluates a compiled query, wherever its documents are.
using Evaluate = FunctionRef<void(const Program&, const PathQuery&, std::vector<std::string>* plan, Sink)>;

void compile_and_evaluate(const PathQuery& query, bool spread, Evaluate evaluate, Outcome& outcome, Sink sink) {
  bool compiling = true;
  try {
    const Program program = compile(query, spread);
    compiling = false;
    if (query.explain) {
      outcome.plan.push_back((spread ? "here: " : "query: ") + describe(*program.body, program));
      for (const Task& task : program.tasks) {
        outcome.plan.push_back("task " + std::to_string(task.gather->index + 1) +
                               ", on each member: " + describe(task, program));
      }
    }
    evaluate(program, query, query.explain ? &outcome.plan : nullptr, sink);
  } catch (const QueryError& error) {
    report(error, query.text, compiling);
  }
}

Outcome run_page(const Request& request, bool spread, Evaluate evaluate, const ResultSink& sink) {
  const MemoryBudget budget(request.memory_bytes);
  PathQuery query = request.query;
  const uint64_t end = request.offset + std::min(request.limit, UINT64_MAX - request.offset);
  query.wanted = std::max<uint64_t>(end, 1);  // Even an empty page tells whether there is any item.
  query.count = false;
  Outcome outcome;
  if (request.limit > 0 || !request.count) {
    Presenter presenter(sink, query.xml);
    compile_and_evaluate(query, spread, evaluate, outcome, [&](const Item& item) {
      if (outcome.total >= request.offset && outcome.total < end) presenter.present(item);
      return ++outcome.total < query.wanted;
    });
    outcome.total_exact = outcome.total < query.wanted;
    if (outcome.total_exact || !request.count) return outcome;
    query.explain = false;
  }
  // Counting has a plan of its own, in which no item is read or sent.
  query.count = true;
  query.wanted = UINT64_MAX;
  compile_and_evaluate(query, spread, evaluate, outcome, [&](const Item& total) {
    outcome.total = static_cast<uint64_t>(total.as_integer());
    return false;
  });
  outcome.total_exact = true;
  return outcome;
}

}  // namespace

void report(const QueryError& error, std::string_view query, bool while_compiling) {
  const std::string_view before = query.substr(0, error.position() == kNoPosition ? 0 : error.position());
  const auto line = std::count(before.begin(), before.end(), '\n') + 1;
  const size_t column = count_code_points(before.substr(before.rfind('\n') + 1)) + 1;
  const std::string message =
      error.code() + " at line " + std::to_string(line) + ", column " + std::to_string(column) + ": " + error.what();
  if (while_compiling) throw SyntaxError(message, before.size());
  if (error.code() == "XPDY0130") throw LimitExceeded(message);
  throw Error(message);
}

Outcome run(const Snapshot& snapshot, std::string_view member, const Request& request, const Deadline& deadline,
            const ResultSink& sink) {
  const auto evaluate = [&](const Program& program, const PathQuery& query, std::vector<std::string>* plan, Sink take) {
    Collection collection(snapshot, member, deadline);
    Evaluator evaluator(program, query, {.collection = &collection, .plan = plan, .tables = request.tables}, deadline);
    evaluator.each(*program.body, {}, take);
  };
  return run_page(request, false, evaluate, sink);
}

Outcome run(PathMembers& members, const Request& request, const Deadline& deadline, const ResultSink& sink) {
  const auto evaluate = [&](const Program& program, const PathQuery& query, std::vector<std::string>* plan, Sink take) {
    MemberGatherer gatherer(members, query, program, plan);
    Evaluator evaluator(program, query, {.gatherer = &gatherer, .plan = plan}, deadline);
    evaluator.each(*program.body, {}, take);
  };
  return run_page(request, true, evaluate, sink);
}

std::string canonical_refinement(std::string_view definition) {
  try {
    return Refinement(definition).definition();
  } catch (const QueryError& error) {
    report(error, definition, true);
  }
}

void warm(const Segment& segment, const Tuning& tuning, const RefinedFiles& files) {
  for (const Refinement* refinement : Refinement::of(tuning)) refinement->table(segment, tuning.aliases, {&files}, {});
}

bool is_name(std::string_view text) { return is_qualified_name(text); }

}  // namespace mopsus::path
