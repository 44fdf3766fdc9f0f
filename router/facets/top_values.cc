#include "router/facets/top_values.h"

#include <algorithm>
#include <unordered_map>

namespace mopsus::facet {
namespace {

using router::ByMember;

/// What the members have told of the values under one key. Members are numbered from 0.
class Group {
 public:
  explicit Group(size_t members) : members_(members) {}

  /// False if the page cannot follow those before it.
  bool add_page(size_t member, ValuePage& page) {
    Member& state = members_[member];
    if (page.values.empty() && page.next.count > 0) return false;
    state.started = true;
    state.sent += page.values.size();
    state.next = std::move(page.next);
    for (ValueCount& value : page.values) add_count(member, std::move(value.value), value.count);
    return true;
  }

  void add_count(size_t member, std::string value, uint64_t count) {
    Candidate& candidate = candidates_[std::move(value)];
    candidate.told.resize(members_.size());
    if (!candidate.told[member]) candidate.count += count;
    candidate.told[member] = true;
  }

  /// The member has no values here.
  void rule_out(size_t member) { members_[member].started = true; }

  /// Whether the best `limit` are proven. If not, `ask(member, offset, size, lookups)` says what is needed next.
  template <typename Ask>
  bool settle(uint64_t limit, uint32_t page_size, const Ask& ask) {
    bool started = true;
    for (size_t member = 0; member < members_.size(); ++member) {
      if (!members_[member].started) ask(member, 0, page_size, {});
      started = started && members_[member].started;
    }
    if (!started) return false;

    rank(limit);
    const Entry* last = ranked_.size() >= limit ? ranked_[limit - 1] : nullptr;
    const bool unseen_may_win = may_win(last, unseen_bound());
    bool settled = !unseen_may_win;
    for (size_t member = 0; member < members_.size(); ++member) {
      const Member& state = members_[member];
      if (state.next.count == 0) continue;
      // While more must be sent anyway, only the leaders are looked up: they raise the count to beat.
      const size_t candidates = unseen_may_win ? std::min<size_t>(limit, ranked_.size()) : ranked_.size();
      std::vector<std::string> lookups;
      for (size_t i = 0; i < candidates && lookups.size() < kMaxValuesInRound; ++i) {
        const Entry& entry = *ranked_[i];
        if (!entry.second.told[member] && (i < limit || may_win(last, {entry.first, most_for(entry.second)}))) {
          lookups.push_back(entry.first);
        }
      }
      settled = settled && lookups.empty();
      const auto size = static_cast<uint32_t>(std::min<uint64_t>(3 * state.sent, kMaxValuesInRound));
      if (unseen_may_win || !lookups.empty()) ask(member, state.sent, unseen_may_win ? size : 0, std::move(lookups));
    }
    return settled;
  }

  /// Once settled. Gives whether there are more values.
  bool take(uint64_t limit, std::vector<FacetValue>& values) const {
    values.reserve(std::min<size_t>(limit, ranked_.size()));
    for (size_t i = 0; i < ranked_.size() && i < limit; ++i)
      values.push_back({ranked_[i]->first, ranked_[i]->second.count});
    return ranked_.size() > limit || unseen_bound().count > 0;
  }

 private:
  struct Member {
    bool started = false;
    uint64_t sent = 0;
    ValueCount next;
  };

  struct Candidate {
    uint64_t count = 0;  ///< The sum of what was told.
    std::vector<bool> told;
  };
  using Entry = std::pair<const std::string, Candidate>;

  struct Bound {
    std::string_view value;
    uint64_t count = 0;
  };

  static bool may_win(const Entry* last, Bound bound) {
    if (last == nullptr) return bound.count > 0;
    return bound.count != last->second.count ? bound.count > last->second.count : bound.value < last->first;
  }

  /// The best that an unsent value could be. To reach that count it must tie with every member's next value, and so
  /// cannot come before any of them.
  Bound unseen_bound() const {
    Bound bound;
    for (const Member& member : members_) {
      bound.count += member.next.count;
      if (member.next.count > 0) bound.value = std::max<std::string_view>(bound.value, member.next.value);
    }
    return bound;
  }

  uint64_t most_for(const Candidate& candidate) const {
    uint64_t most = candidate.count;
    for (size_t member = 0; member < members_.size(); ++member) {
      if (!candidate.told[member]) most += members_[member].next.count;
    }
    return most;
  }

  void rank(uint64_t limit) {
    ranked_.clear();
    for (const Entry& entry : candidates_) ranked_.push_back(&entry);
    std::partial_sort(ranked_.data(), ranked_.data() + std::min<size_t>(limit, ranked_.size()),
                      ranked_.data() + ranked_.size(), [](const Entry* a, const Entry* b) {
                        return a->second.count != b->second.count ? a->second.count > b->second.count
                                                                  : a->first < b->first;
                      });
  }

  std::vector<Member> members_;
  std::unordered_map<std::string, Candidate> candidates_;
  std::vector<const Entry*> ranked_;
};

/// Settles the groups of each dimension a level at a time, all dimensions in the same rounds.
class Merger {
 public:
  Merger(router::Session& session, const CountCall& call, uint64_t limit)
      : session_(session), limit_(limit), page_size_(call.request.size) {
    std::vector<ByMember<ValuePages>> replies = session.ask_all(call);
    for (const ByMember<ValuePages>& reply : replies) members_.push_back(reply.member);
    facets_.resize(call.request.dimensions.size());
    progress_.resize(facets_.size());
    for (size_t i = 0; i < facets_.size(); ++i) {
      facets_[i].dimension = call.request.dimensions[i].dimension;
      progress_[i].level = {{"", &facets_[i].values, &facets_[i].more}};
      progress_[i].deep.resize(members_.size());
    }
    for (size_t member = 0; member < members_.size(); ++member) {
      for (ValuePage& page : replies[member].value.pages) add_page(member, page);
    }
  }

  std::vector<Facet> run() {
    for (;;) {
      calls_.assign(members_.size(), {});
      asked_.assign(members_.size(), 0);
      bool done = true;
      for (uint32_t dimension = 0; dimension < facets_.size(); ++dimension) done = advance(dimension) && done;
      if (done) return std::move(facets_);
      refine();
    }
  }

 private:
  /// Where a group's values go.
  struct Place {
    std::string key;
    std::vector<FacetValue>* values;
    bool* more;
  };

  struct Progress {
    std::unordered_map<std::string, Group> groups;
    std::vector<Place> level;  ///< Those to settle next.
    std::vector<bool> deep;    ///< For each member.
    uint64_t shown = 0;
  };

  Group& group(uint32_t dimension, const std::string& key) {
    return progress_[dimension].groups.try_emplace(key, members_.size()).first->second;
  }

  void add_page(size_t member, ValuePage& page) {
    const uint32_t dimension = page.group.dimension;
    if (dimension >= facets_.size() || !group(dimension, page.group.parent).add_page(member, page)) reject(member);
    if (page.deep) progress_[dimension].deep[member] = true;
  }

  [[noreturn]] void reject(size_t member) { session_.reject(members_[member], "its facet counts make no sense"); }

  /// Whether the dimension is finished.
  bool advance(uint32_t dimension) {
    Progress& progress = progress_[dimension];
    while (!progress.level.empty()) {
      bool settled = true;
      for (const Place& place : progress.level) settled = settle(dimension, place.key) && settled;
      if (!settled) return false;
      for (const Place& place : progress.level) {
        *place.more = group(dimension, place.key).take(limit_, *place.values);
        progress.shown += place.values->size();
      }
      std::vector<Place> next_level;
      const bool deep = std::count(progress.deep.begin(), progress.deep.end(), true) > 0;
      for (const Place& place : progress.level) {
        if (!deep || progress.shown >= kDeepPages * limit_) break;
        for (FacetValue& value : *place.values) {
          next_level.push_back({key_under(place.key, value.value), &value.children, &value.more_children});
        }
      }
      progress.level = std::move(next_level);
    }
    return true;
  }

  bool settle(uint32_t dimension, const std::string& key) {
    Group& values = group(dimension, key);
    for (size_t member = 0; member < members_.size() && !key.empty(); ++member) {
      if (!progress_[dimension].deep[member]) values.rule_out(member);
    }
    return values.settle(limit_, page_size_,
                         [&](size_t member, uint64_t offset, uint32_t size, std::vector<std::string> lookups) {
                           // What does not fit in this round is asked again for the next.
                           if (asked_[member] >= kMaxValuesInRound) return;
                           asked_[member] += 1 + key.size() / 32 + size + lookups.size();
                           calls_[member].groups.push_back({{dimension, key}, offset, size, std::move(lookups)});
                         });
  }

  void refine() {
    std::vector<ByMember<RefineCall>> calls;
    std::vector<size_t> asked;
    for (size_t member = 0; member < members_.size(); ++member) {
      if (calls_[member].groups.empty()) continue;
      calls.push_back({members_[member], std::move(calls_[member])});
      asked.push_back(member);
    }
    std::vector<ByMember<GroupReplies>> replies = session_.ask(calls);
    for (size_t call = 0; call < calls.size(); ++call) {
      std::vector<GroupRequest>& requests = calls[call].value.groups;
      if (replies[call].value.groups.size() != requests.size()) reject(asked[call]);
      for (size_t i = 0; i < requests.size(); ++i) add_reply(asked[call], requests[i], replies[call].value.groups[i]);
    }
  }

  void add_reply(size_t member, GroupRequest& request, GroupReply& reply) {
    if (reply.counts.size() != request.lookups.size()) reject(member);
    Group& values = group(request.group.dimension, request.group.parent);
    for (size_t i = 0; i < reply.counts.size(); ++i)
      values.add_count(member, std::move(request.lookups[i]), reply.counts[i]);
    reply.page.group = std::move(request.group);
    if (request.size > 0) add_page(member, reply.page);
  }

  router::Session& session_;
  const uint64_t limit_;
  const uint32_t page_size_;
  std::vector<router::MemberIndex> members_;
  std::vector<Facet> facets_;
  std::vector<Progress> progress_;
  std::vector<RefineCall> calls_;  ///< For each member, in the next round.
  std::vector<uint64_t> asked_;    ///< How many values those name.
};

}  // namespace

std::vector<Facet> top_values(router::Session& session, CountCall call, uint64_t limit) {
  limit = std::clamp<uint64_t>(limit, 1, UINT32_MAX);
  // A longer first page usually saves a round.
  const uint64_t size = session.members().size() == 1 ? limit : 2 * limit + 20;
  const size_t dimensions = std::max<size_t>(call.request.dimensions.size(), 1);
  call.request.size = static_cast<uint32_t>(std::min<uint64_t>(size, kMaxValuesInRound / dimensions));
  return Merger(session, call, limit).run();
}

}  // namespace mopsus::facet
