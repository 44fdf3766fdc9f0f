#include "tests/index/path/support/answers.h"

#include "protocol/base/error.h"

namespace mopsus::testing {
namespace {

Answer record(const std::function<path::Outcome(const path::ResultSink&)>& run) {
  Answer answer;
  try {
    answer.outcome = run([&](const path::ResultItem& item) {
      answer.values.emplace_back(item.xml.empty() ? item.value : item.xml);
      std::string& full = answer.items.emplace_back();
      for (const std::string_view part : {item.type, item.uri, item.dewey, item.path, item.value})
        full.append(part) += ' ';
      full += item.xml;
    });
  } catch (const Error& error) {
    answer = {};
    answer.message = error.what();
    answer.error = answer.message.substr(0, answer.message.find_first_of(" :"));
  }
  return answer;
}

std::string joined(const std::vector<std::string>& parts, char separator) {
  std::string text;
  for (const std::string& part : parts) text.append(part) += separator;
  return text.substr(0, text.size() - 1);
}

}  // namespace

Snapshot snapshot_of(const std::vector<std::vector<NamedFile>>& segments, Tuning tuning) {
  Snapshot snapshot;
  for (const std::vector<NamedFile>& files : segments) {
    const std::shared_ptr<const Segment> segment = segment_of_files(files);
    snapshot.views.push_back({segment, std::make_shared<const Mask>(*segment)});
  }
  snapshot.tuning = std::make_shared<const Tuning>(std::move(tuning));
  return snapshot;
}

LocalMembers::LocalMembers(const std::vector<Snapshot>& snapshots, size_t page_bytes) : snapshots_(snapshots) {
  for (size_t i = 0; i < snapshots.size(); ++i) {
    names_.push_back("m" + std::to_string(i));
    responders_.push_back(std::make_unique<path::Responder>(page_bytes));
  }
}

void LocalMembers::ask(std::vector<Exchange>& exchanges) {
  for (Exchange& exchange : exchanges) {
    exchange.page = responders_[exchange.member]->answer(snapshots_[exchange.member], exchange.call, {});
    exchange.answered = true;
    bytes_sent += exchange.page.bytes.size();
    documents_sent += exchange.call.kind == PathCall::Kind::kDocument ? 1 : 0;
  }
}

std::string Answer::text() const { return error.empty() ? joined(values, '|') : error; }

std::string Answer::plan() const { return joined(outcome.plan, '\n'); }

Answer ask(const Snapshot& snapshot, const path::Request& request, int64_t timeout_ms) {
  return record([&](const path::ResultSink& sink) {
    return path::run(snapshot, "here", request, Deadline::after_ms(timeout_ms), sink);
  });
}

Answer ask(PathMembers& members, const path::Request& request) {
  return record(
      [&](const path::ResultSink& sink) { return path::run(members, request, Deadline::after_ms(120'000), sink); });
}

}  // namespace mopsus::testing
