#include "index/path/spread/gatherer.h"

#include <algorithm>
#include <deque>

#include "index/path/spread/rows.h"

namespace mopsus::path {
namespace {

/// Pages grow from the first, so that a query that stops early has asked for little.
constexpr uint32_t kFirstPageRows = 4096;
constexpr uint32_t kPageGrowth = 8;
constexpr uint32_t kMostPageRows = 1 << 20;

}  // namespace

/// One member's rows.
struct MemberGatherer::Stream {
  std::deque<RowReader> pages;
  std::optional<std::string_view> head;  ///< The document of the row that is begun.
  bool more = true;
  std::string next_uri;
  uint64_t next_skip = 0;
  uint32_t rows = 0;

  /// Begins the next row, if the pages at hand have one.
  bool advance() {
    while (!pages.empty() && pages.front().done()) pages.pop_front();
    if (!pages.empty()) head = pages.front().begin_row();
    return head.has_value();
  }
};

uint64_t plan_hash(const Program& program) {
  uint64_t hash = program.expression_count;
  for (const Task& task : program.tasks) {
    for (const char c : describe(task, program)) hash = (hash ^ static_cast<uint8_t>(c)) * 0x100000001B3;
  }
  return hash;
}

std::string describe(const Task& task, const Program& program) {
  std::string text;
  for (const ExprPtr& clause : task.gather->args) text += describe(*clause, program) + " ";
  text += task.merges             ? "send, merging equal rows,"
          : task.order != nullptr ? "send, of the first rows in order,"
                                  : "send";
  for (const Slot slot : task.gather->slots) text += " $" + program.variable_names[slot];
  return text;
}

bool MemberGatherer::gather(const Task& task, Evaluator& evaluator, Next next) {
  RowWriter imports({});
  for (const Expr* import : task.imports) imports.column(evaluator.all(*import, {}));
  PathCall call{.query = query_, .plan_hash = plan_hash_, .task = task.gather->index, .imports = imports.take()};
  call.query.explain = plan_ != nullptr && !explained_[call.task];
  explained_[call.task] = true;

  std::vector<Stream> streams(members_.size());
  for (Stream& stream : streams)
    stream.rows = static_cast<uint32_t>(std::clamp<uint64_t>(task.wanted, 1, kFirstPageRows));
  Sequence column;
  for (;;) {
    evaluator.deadline().tick();
    // Members are in the order of their names, so of two documents with one URI the first is kept.
    size_t least = streams.size();
    for (size_t member = 0; member < streams.size(); ++member) {
      Stream& stream = streams[member];
      while (!stream.head && !stream.advance() && stream.more) {
        evaluator.deadline().check();
        refill(streams, call);
        call.query.explain = false;
      }
      if (stream.head && (least == streams.size() || *stream.head < *streams[least].head)) least = member;
    }
    if (least == streams.size()) return true;
    const auto find_document = [&](std::string_view uri) -> const RemoteDocument& { return document(least, uri); };
    const RowReader::Documents documents = find_document;
    for (const Slot slot : task.gather->slots) {
      streams[least].pages.front().column(column, &documents);
      evaluator.bind(slot, column);
    }
    streams[least].head.reset();
    if (!next()) return false;
  }
}

/// While one member must be waited for, the others may as well fill their next page.
void MemberGatherer::refill(std::vector<Stream>& streams, const PathCall& call) {
  std::vector<PathMembers::Exchange> exchanges;
  for (size_t member = 0; member < streams.size(); ++member) {
    const Stream& stream = streams[member];
    if (!stream.more || stream.pages.size() > 1) continue;
    PathCall& own = exchanges.emplace_back(PathMembers::Exchange{member, call}).call;
    own.uri = stream.next_uri;
    own.skip = stream.next_skip;
    own.rows = stream.rows;
  }
  members_.ask(exchanges);
  for (PathMembers::Exchange& exchange : exchanges) {
    complete(exchange);
    Stream& stream = streams[exchange.member];
    PathPage& page = exchange.page;
    stream.more = exchange.answered && page.more;
    if (!exchange.answered) continue;
    stream.pages.emplace_back(std::move(page.bytes));
    stream.next_uri = std::move(page.next_uri);
    stream.next_skip = page.next_skip;
    stream.rows = std::min(std::max(stream.rows, 32U) * kPageGrowth, kMostPageRows);
    if (!call.query.explain) continue;
    plan_->push_back("task " + std::to_string(call.task + 1) + " on " + members_.name(exchange.member) + ":");
    for (const std::string& line : page.plan) plan_->push_back("  " + line);
  }
}

void MemberGatherer::complete(PathMembers::Exchange& exchange) {
  while (exchange.answered && exchange.page.continues) {
    std::vector<PathMembers::Exchange> rest{{exchange.member, {.kind = PathCall::Kind::kRest}}};
    members_.ask(rest);
    MemoryBudget::require(exchange.page.bytes.size() + rest[0].page.bytes.size());
    exchange.answered = rest[0].answered;
    exchange.page.continues = rest[0].page.continues;
    exchange.page.bytes += rest[0].page.bytes;
  }
}

const RemoteDocument& MemberGatherer::document(size_t member, std::string_view uri) {
  const RemoteDocument*& last = last_document_.second;
  if (last != nullptr && last_document_.first == member && last->origin().uri == uri) return *last;
  last_document_.first = member;
  if (const auto known = documents_.find({member, uri}); known != documents_.end()) {
    return *(last = static_cast<const RemoteDocument*>(known->second.get()));
  }
  last = new RemoteDocument(uri, members_.name(member), [this, member](const std::string& wanted) {
    std::vector<PathMembers::Exchange> exchanges{{member, {.kind = PathCall::Kind::kDocument, .uri = wanted}}};
    members_.ask(exchanges);
    complete(exchanges[0]);
    if (!exchanges[0].answered) throw Error(members_.name(member) + " stopped answering before it had sent " + wanted);
    if (plan_ != nullptr)
      plan_->push_back("fetched " + wanted + " from " + members_.name(member) + " to step through it");
    return std::move(exchanges[0].page.bytes);
  });
  documents_.emplace(std::pair(member, last->origin().uri), Owner(last));
  return *last;
}

}  // namespace mopsus::path
