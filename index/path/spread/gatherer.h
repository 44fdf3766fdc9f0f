#pragma once

#include <map>
#include <string>
#include <vector>

#include "index/path/evaluate/evaluator.h"
#include "index/path/spread/remote_document.h"

namespace mopsus::path {

/// Tells apart the programs that two versions might make of one query.
uint64_t plan_hash(const Program& program);

/// A task's clauses and columns, for people.
std::string describe(const Task& task, const Program& program);

/// The asker's side of tasks: it asks all members for pages of rows, and merges those into document order.
/// It holds two pages of a member at most. Nodes that it gives must not outlive it.
class MemberGatherer final : public Gatherer {
 public:
  MemberGatherer(PathMembers& members, const PathQuery& query, const Program& program, std::vector<std::string>* plan)
      : members_(members),
        query_(query),
        plan_hash_(plan_hash(program)),
        plan_(plan),
        explained_(program.tasks.size()) {}

  bool gather(const Task& task, Evaluator& evaluator, Next next) override;

 private:
  struct Stream;

  void refill(std::vector<Stream>& streams, const PathCall& call);
  /// Asks for the rest of pages that took more than one reply.
  void complete(PathMembers::Exchange& exchange);
  const RemoteDocument& document(size_t member, std::string_view uri);

  PathMembers& members_;
  const PathQuery& query_;
  uint64_t plan_hash_;
  std::vector<std::string>* plan_;
  std::vector<bool> explained_;
  std::map<std::pair<size_t, std::string_view>, Owner> documents_;
  std::pair<size_t, const RemoteDocument*> last_document_{0, nullptr};
};

}  // namespace mopsus::path
