#include "index/keyword/unit_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "index/segment/lanes.h"
#include "index/segment/vectorised.h"

namespace mopsus::keyword {
namespace {

using lanes::as_float;

/// A seek in a list costs as much as unpacking and grouping this many of its postings.
constexpr size_t kPostingsPerSeek = 48;

/// With fewer units than this in common, very frequent terms are not worth sieving.
constexpr size_t kUnitsWorthSieving = 800;

}  // namespace

UnitSearch::UnitSearch(SegmentTerms& terms, size_t view, Scorer& scorer, BestHits& best)
    : terms_(terms),
      plan_(terms.plan()),
      nodes_(terms.segment().nodes()),
      table_(terms.segment().units()),
      scorer_(scorer),
      best_(best),
      judge_(terms, view, scorer, best),
      bounds_(scorer, terms),
      unit_judge_(terms, judge_, bounds_) {}

/// The units of a term without codes, if they are cheaper than a seek for each candidate.
UnitList* UnitSearch::units_of(size_t term, size_t candidates) {
  const size_t cost = terms_.estimate(term) + table_.size() / 256;
  const bool worth = !terms_.is_stored(term) || terms_.has_unit_list(term) || cost < candidates * kPostingsPerSeek;
  return worth ? &terms_.unit_list(term) : nullptr;
}

void UnitSearch::add_sources(size_t candidates) {
  bounds_.clear();
  const std::span<Judge::Party> parties = judge_.parties();
  std::sort(parties.begin(), parties.end(), [](const auto& a, const auto& b) { return a.term < b.term; });
  for (Judge::Party& party : parties) {
    const bool is_leader = party.term == leader_;
    const bool required = (plan_.required & only(party.term)) != 0;
    const UnitCodes codes = terms_.unit_codes(party.term);
    if (!is_leader && !codes) party.units = units_of(party.term, candidates);
    bounds_.add({.given = is_leader && !codes,
                 .codes = codes,
                 .list = party.units,
                 .weight = static_cast<float>(party.weight),
                 .most_saturation = static_cast<float>(party.most_saturation),
                 .required = required,
                 .held_by_units = is_leader || required,
                 .certain = is_leader || required || (terms_.hits_are_units() && (codes || party.units != nullptr))});
  }
  judge_.order_parties();
}

void UnitSearch::add_batch(Batch& batch, Prospects::Pile& pile) const {
  if (batch.size == 0) return;
  plan_.deadline.tick();
  float found[ScoreBounds::kBatch];
  bounds_.bound(batch, found);
  pile.add({batch.ids, batch.size}, found, best_.threshold());
  batch.size = 0;
}

void UnitSearch::lead_units(size_t leader, TermSet led, Prospects& prospects) {
  const NamedPaths* const returned = terms_.returned();
  if ((returned != nullptr && returned->only_roots()) || !judge_.begin_round(leader, led, Judge::Level::kUnits)) return;
  leader_ = leader;
  owners_only_ = terms_.owners_only(leader);
  if (const UnitCodes codes = terms_.unit_codes(leader)) return lead_by_codes(codes, prospects);

  list_ = &terms_.unit_list(leader);
  const auto storage = std::make_unique_for_overwrite<uint32_t[]>(list_->size());
  std::span<uint32_t> runs = runs_with_required(storage.get());
  if (runs.empty()) return;
  add_sources(runs.size());
  runs = judge_.parties().size() == 1 ? repeated_runs(runs) : accompanied_runs(runs);
  if (runs.empty()) return;
  terms_.hits_are_units() ? add_records(runs, prospects) : add_owners(runs, prospects);
}

/// A very frequent leader's list is not read until its units are judged. First come those where it and the required
/// terms all stand out; their threshold then rules out most of the rest.
void UnitSearch::lead_by_codes(const UnitCodes& codes, Prospects& prospects) {
  add_sources(codes.size());
  std::vector<UnitBits> sets;
  if (const std::optional<UnitBits> eligible = terms_.eligible_units()) sets.push_back(*eligible);
  limits_.clear();
  for (const Judge::Party& party : judge_.parties()) {
    if (party.term != leader_ && (plan_.required & only(party.term)) == 0) continue;
    if (const UnitCodes of_term = terms_.unit_codes(party.term)) limits_.push_back({of_term, UnitCodes::kLastClass});
    if (party.units != nullptr || terms_.unit_codes(party.term))
      sets.push_back(party.units != nullptr ? party.units->bits() : limits_.back().codes.bits());
  }
  sieve_.emplace(sets, table_.size());
  if (sieve_->size() >= kUnitsWorthSieving) {
    const double share = std::pow(static_cast<double>(4 * best_.size()) / static_cast<double>(sieve_->size()),
                                  1.0 / static_cast<double>(limits_.size()));
    for (UnitSieve::Limit& limit : limits_) limit.most_class = limit.codes.class_of_share(bounds_.half(), share);
  }
  add_sieved(prospects);
}

void UnitSearch::finish_units(Prospects& prospects) {
  if (sieve_ && sieve_->size() > 0) {
    for (UnitSieve::Limit& limit : limits_) limit.most_class = bounds_.most_class(limit.codes, best_.threshold());
    add_sieved(prospects);
  }
  sieve_.reset();
  if (!std::exchange(singles_wait_, false)) return;
  judge_.parties()[0].most_saturation = scorer_.saturation(1, 1);
  judge_.sum_up();
  if (judge_.ceiling() < best_.threshold()) return;
  std::vector<uint32_t> runs;
  for (uint32_t run = 0; run < list_->size(); ++run) {
    if (list_->frequencies()[run] == 1) runs.push_back(run);
  }
  add_records(runs, prospects);
}

void UnitSearch::add_sieved(Prospects& prospects) {
  Prospects::Pile pile(
      sieve_->take(bounds_.half(), limits_),
      [this](uint32_t unit) { terms_.hits_are_units() ? unit_judge_.record(unit, 0) : unit_judge_.inside(unit); },
      [this](uint32_t unit) { unit_judge_.prefetch_unit(unit); });
  Batch batch;
  batch.whole_units = terms_.hits_are_units();
  while ((batch.size = sieve_->next(batch.units, ScoreBounds::kBatch)) > 0) {
    std::copy_n(batch.units, batch.size, batch.ids);
    std::fill_n(batch.lengths, batch.size, 1);
    add_batch(batch, pile);
  }
  prospects.add(std::move(pile));
}

/// The leader's runs whose units hold each required term, as far as that is cheap to tell.
std::span<uint32_t> UnitSearch::runs_with_required(uint32_t* runs) {
  // The parties are in the order of their weights, so the rarest is unpacked first.
  size_t count = list_->size();
  for (const Judge::Party& party : judge_.parties().subspan(1)) {
    if ((plan_.required & only(party.term)) == 0 || count == 0 || terms_.unit_codes(party.term)) continue;
    if (const UnitList* const other = units_of(party.term, count)) count = std::min<size_t>(count, other->size());
  }
  UnitList* const narrowest = terms_.narrowest_list();
  if (narrowest != nullptr && narrowest != list_)
    return {runs, count == 0 ? 0 : lanes::where_set(narrowest->bits().bytes(), list_->units(), list_->size(), runs)};
  std::iota(runs, runs + list_->size(), 0);
  return {runs, list_->size()};
}

/// Where the leader cannot reach the threshold with only the lightest optional terms, a unit needs one of the others.
std::span<uint32_t> UnitSearch::accompanied_runs(std::span<uint32_t> runs) {
  if (best_.threshold() <= 0 || runs.size() * 16 < table_.size() / 64) return runs;
  const TermSet needed = judge_.needed_terms();
  if (needed == 0) return runs;
  std::vector<uint64_t> any(UnitBits::groups_for(table_.size()));
  for (const Judge::Party& party : judge_.parties()) {
    if ((needed & only(party.term)) == 0) continue;
    const UnitCodes codes = terms_.unit_codes(party.term);
    if (!codes && party.units == nullptr) return runs;
    vectorised([words = std::span(any), bits = codes ? codes.bits() : party.units->bits()] {
      for (size_t group = 0; group < words.size(); ++group) words[group] |= bits.holders(group);
    });
  }
  size_t kept = 0;
  for (size_t first = 0; first < runs.size(); first += ScoreBounds::kBatch) {
    const size_t size = std::min<size_t>(runs.size() - first, ScoreBounds::kBatch);
    uint32_t units[ScoreBounds::kBatch], places[ScoreBounds::kBatch];
    lanes::pick(list_->units(), &runs[first], size, units);
    const size_t count = lanes::where_set(UnitBits(any.data(), nullptr).bytes(), units, size, places);
    lanes::pick(&runs[first], places, count, &runs[kept]);
    kept += count;
  }
  return runs.first(kept);
}

/// A lone term's best records nearly always hold it more than once. The others wait for finish_units().
std::span<uint32_t> UnitSearch::repeated_runs(std::span<uint32_t> runs) {
  singles_wait_ = terms_.hits_are_units() && runs.size() == list_->size() && runs.size() > 16 * best_.size();
  return singles_wait_ ? runs.first(lanes::where_above(list_->frequencies(), runs.size(), 1, runs.data())) : runs;
}

void UnitSearch::add_records(std::span<const uint32_t> runs, Prospects& prospects) {
  Prospects::Pile pile(
      runs.size(), [this](uint32_t run) { unit_judge_.record(list_->units()[run], list_->frequencies()[run]); },
      [this](uint32_t run) { unit_judge_.prefetch_unit(list_->units()[run]); });
  const uint32_t* const units = list_->units();
  const uint32_t* const frequencies = list_->frequencies();
  Batch batch;
  batch.whole_units = true;
  for (; !runs.empty(); runs = runs.subspan(std::min<size_t>(runs.size(), ScoreBounds::kBatch))) {
    const size_t size = batch.size = std::min<size_t>(runs.size(), ScoreBounds::kBatch);
    uint32_t often[ScoreBounds::kBatch];
    std::copy_n(runs.data(), size, batch.ids);
    lanes::pick(units, batch.ids, size, batch.units);
    lanes::pick(frequencies, batch.ids, size, often);
    vectorised([&, size] { std::transform(often, often + size, batch.frequencies, as_float); });
    add_batch(batch, pile);
  }
  prospects.add(std::move(pile));
}

/// Each of the leader's owners is a prospect. Its ancestors in the unit are another, if they hold no earlier owner.
void UnitSearch::add_owners(std::span<const uint32_t> runs, Prospects& prospects) {
  const uint32_t* const starts = list_->starts();
  const uint32_t* const sums = list_->sums();
  const uint32_t* const units = list_->units();
  const size_t room = starts[runs.back() + 1] - starts[runs.front()];
  Prospects::Pile own(
      room, [this](uint32_t posting) { unit_judge_.owner(*list_, posting); },
      [this](uint32_t posting) { unit_judge_.prefetch(list_->owners()[posting]); });
  Prospects::Pile above(owners_only_ ? 0 : room, [this](uint32_t posting) { unit_judge_.above(*list_, posting); });
  Batch batch;
  uint32_t to_run_end[ScoreBounds::kBatch];
  size_t size = 0;
  for (const uint32_t run : runs) {
    const uint32_t end = starts[run + 1];
    for (uint32_t posting = starts[run]; posting < end; ++posting) {
      batch.ids[size] = posting;
      batch.units[size] = units[run];
      to_run_end[size] = sums[end] - sums[posting];
      if (++size < ScoreBounds::kBatch) continue;
      batch.size = std::exchange(size, 0);
      add_owner_batch(batch, to_run_end, own, above);
    }
  }
  batch.size = size;
  add_owner_batch(batch, to_run_end, own, above);
  prospects.add(std::move(own));
  prospects.add(std::move(above));
}

/// `batch` has postings and their units, and `to_run_end` the occurrences from each to the end of its unit.
void UnitSearch::add_owner_batch(Batch& batch, const uint32_t* to_run_end, Prospects::Pile& own,
                                 Prospects::Pile& above) {
  const size_t size = batch.size;
  const NodeId* const owners = list_->owners();
  const uint32_t* const sums = list_->sums();
  NodeId parents[ScoreBounds::kBatch];
  uint32_t lengths[ScoreBounds::kBatch];
  lanes::pick(owners, batch.ids, size, batch.begins);
  nodes_.rows({batch.begins, size}, parents, batch.ends, lengths);
  for (size_t i = 0; i < size; ++i) {
    const size_t posting = batch.ids[i];
    batch.frequencies[i] =
        as_float(owners[posting + 1] < batch.ends[i] ? to_run_end[i] : sums[posting + 1] - sums[posting]);
  }
  vectorised([&, size] { std::transform(lengths, lengths + size, batch.lengths, as_float); });
  batch.narrowed = true;
  add_batch(batch, own);
  if (owners_only_) return;

  const UnitTable::Ranks ranks = table_.ranks();
  const uint8_t* const unit_lengths = table_.length_codes(0, table_.size() - 1);
  size_t count = 0;
  for (size_t i = 0; i < size; ++i) {
    const NodeId parent = parents[i];
    const uint32_t posting = batch.ids[i];
    if (parent == kEnd) continue;
    batch.lengths[count] =
        ranks.starts_unit(parent) ? Impacts::ratio(unit_lengths[batch.units[i]]) : as_float(nodes_.length(parent));
    batch.frequencies[count] = as_float(to_run_end[i]);
    batch.units[count] = batch.units[i];
    batch.ids[count] = posting;
    count += static_cast<uint32_t>(posting == 0) | (parent > owners[std::max(posting, 1U) - 1] ? 1 : 0);
  }
  batch.size = count;
  batch.narrowed = false;
  add_batch(batch, above);
}

}  // namespace mopsus::keyword
