#include "index/path/evaluate/flwor.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace mopsus::path {
namespace {

/// Empty keys and NaN stand outside the order of values: NaN next to them, and empty keys beyond it.
int rank(const Item& key, bool empty_greatest) {
  const int outside = !key ? 2 : key.type() == Type::kDouble && std::isnan(key.as_double()) ? 1 : 0;
  return empty_greatest ? outside : -outside;
}

bool run_for(Evaluator& evaluator, const Expr& clause, const Focus& focus, Next next) {
  int64_t position = 0;
  return evaluator.each(clause.arg(0), focus, [&](const Item& item) {
    evaluator.deadline().tick();
    evaluator.bind(clause.slot, item);
    if (clause.second_slot != kNoSlot) evaluator.bind(clause.second_slot, Item::integer(++position));
    return next();
  });
}

bool run_order(Evaluator& evaluator, const Expr& clause, Exprs before, const Focus& focus, Next next) {
  Tuples tuples(clause.carried);
  SortKeys keys(clause);
  run_clauses(evaluator, before, focus, [&] {
    keys.add(evaluator, focus);
    tuples.add(evaluator);
    return true;
  });
  for (const uint32_t tuple : keys.sorted(evaluator.deadline())) {
    evaluator.deadline().tick();
    tuples.restore(tuple, evaluator);
    if (!next()) return false;
  }
  return true;
}

bool run_group(Evaluator& evaluator, const Expr& clause, Exprs before, const Focus& focus, Next next) {
  KeyNumbers groups;
  Tuples keys(clause.slots);
  Vector<int64_t> sums;
  Vector<Sequence> carried;
  std::string key;
  run_clauses(evaluator, before, focus, [&] {
    key.clear();
    for (const Slot slot : clause.slots) {
      const Sequence& value = evaluator.variable(slot);
      if (value.size() > 1) {
        fail("XPTY0004",
             "a key to group by has " + std::to_string(value.size()) + " values; take them one by one with 'for'",
             clause.position);
      }
      append_key(key, value.empty() ? Item() : value[0]);
    }
    const size_t group = groups.number(key);
    if (group == keys.size()) {
      keys.add(evaluator);
      sums.resize(keys.size() * clause.summed.size());
      carried.resize(keys.size() * clause.carried.size());
    }
    for (size_t i = 0; i < clause.summed.size(); ++i) {
      for (const Item& count : evaluator.variable(clause.summed[i]))
        sums[group * clause.summed.size() + i] += count.as_integer();
    }
    for (size_t i = 0; i < clause.carried.size(); ++i) {
      const Sequence& value = evaluator.variable(clause.carried[i]);
      Sequence& all = carried[group * clause.carried.size() + i];
      all.insert(all.end(), value.begin(), value.end());
    }
    return true;
  });
  for (size_t group = 0; group < keys.size(); ++group) {
    evaluator.deadline().tick();
    keys.restore(group, evaluator);
    for (size_t i = 0; i < clause.summed.size(); ++i) {
      evaluator.bind(clause.summed[i], Item::integer(sums[group * clause.summed.size() + i]));
    }
    for (size_t i = 0; i < clause.carried.size(); ++i)
      evaluator.bind(clause.carried[i], carried[group * clause.carried.size() + i]);
    if (!next()) return false;
  }
  return true;
}

}  // namespace

bool run_clauses(Evaluator& evaluator, Exprs clauses, const Focus& focus, Next next) {
  if (clauses.empty()) return next();
  const Expr& clause = *clauses.back();
  const Exprs before = clauses.first(clauses.size() - 1);
  if (clause.op == Op::kOrder) return run_order(evaluator, clause, before, focus, next);
  if (clause.op == Op::kGroup) return run_group(evaluator, clause, before, focus, next);
  int64_t count = 0;
  return run_clauses(evaluator, before, focus, [&] {
    switch (clause.op) {
      case Op::kFor:
        return run_for(evaluator, clause, focus, next);
      case Op::kWhere:
        return !evaluator.truth(clause.arg(0), focus) || next();
      case Op::kGather:
        return evaluator.surroundings().gatherer->gather(evaluator.program().tasks[clause.index], evaluator, next);
      case Op::kCount:
        evaluator.bind(clause.slot, Item::integer(++count));
        return next();
      default:
        evaluator.with_all(clause.arg(0), focus, [&](std::span<const Item> items) {
          evaluator.bind(clause.slot, items);
          return true;
        });
        return next();
    }
  });
}

void Tuples::add(const Evaluator& evaluator) {
  for (const Slot slot : slots_) {
    const Sequence& value = evaluator.variable(slot);
    items_.insert(items_.end(), value.begin(), value.end());
    ends_.push_back(items_.size());
  }
  ++size_;
}

std::span<const Item> Tuples::column(size_t tuple, size_t at) const {
  const size_t index = tuple * slots_.size() + at;
  return {items_.data() + ends_[index], items_.data() + ends_[index + 1]};
}

void Tuples::restore(size_t tuple, Evaluator& evaluator) const {
  for (size_t i = 0; i < slots_.size(); ++i) evaluator.bind(slots_[i], column(tuple, i));
}

void SortKeys::add(Evaluator& evaluator, const Focus& focus) {
  for (const ExprPtr& key : clause_.args) keys_.push_back(evaluator.one(key->arg(0), focus));
}

Vector<uint32_t> SortKeys::sorted(const Deadline& deadline) const {
  const size_t width = clause_.args.size();
  Vector<uint32_t> tuples(keys_.size() / width);
  std::iota(tuples.begin(), tuples.end(), 0);
  const auto comes_first = [&](uint32_t a, uint32_t b) {
    deadline.tick();
    for (size_t i = 0; i < width; ++i) {
      const uint8_t flags = clause_.arg(i).code;
      const Item& first = keys_[a * width + i];
      const Item& second = keys_[b * width + i];
      const int first_rank = rank(first, (flags & kEmptyGreatest) != 0);
      const int second_rank = rank(second, (flags & kEmptyGreatest) != 0);
      const Order order = first_rank < second_rank   ? Order::kLess
                          : first_rank > second_rank ? Order::kGreater
                          : first_rank != 0          ? Order::kEqual
                                                     : compare_values(first, second);
      if (order == Order::kUnordered) fail("XPTY0004", "QNames have no order");
      if (order != Order::kEqual) return (order == Order::kLess) != ((flags & kDescending) != 0);
    }
    return false;
  };
  try {
    std::stable_sort(tuples.begin(), tuples.end(), comes_first);
  } catch (QueryError& error) {
    error.place_at(clause_.position);
    throw;
  }
  return tuples;
}

std::string_view KeyNumbers::key_at(uint32_t number) const {
  const size_t begin = number == 0 ? 0 : ends_[number - 1];
  return {bytes_.data() + begin, ends_[number] - begin};
}

size_t KeyNumbers::bucket_of(std::string_view key) const {
  size_t bucket = std::hash<std::string_view>()(key) & (buckets_.size() - 1);
  while (buckets_[bucket] != 0 && key_at(buckets_[bucket] - 1) != key) bucket = (bucket + 1) & (buckets_.size() - 1);
  return bucket;
}

uint32_t KeyNumbers::find(std::string_view key) const {
  const uint32_t entry = buckets_.empty() ? 0 : buckets_[bucket_of(key)];
  return entry == 0 ? size() : entry - 1;
}

uint32_t KeyNumbers::number(std::string_view key) {
  if (2 * ends_.size() >= buckets_.size()) {
    buckets_.assign(std::max<size_t>(64, 4 * buckets_.size()), 0);
    for (uint32_t known = 0; known < size(); ++known) buckets_[bucket_of(key_at(known))] = known + 1;
  }
  uint32_t& entry = buckets_[bucket_of(key)];
  if (entry == 0) {
    bytes_.insert(bytes_.end(), key.begin(), key.end());
    ends_.push_back(bytes_.size());
    entry = size();
  }
  return entry - 1;
}

}  // namespace mopsus::path
