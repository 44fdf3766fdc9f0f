#pragma once

#include <span>

#include "index/path/evaluate/evaluator.h"

namespace mopsus::path {

/// Calls `next` for each tuple that comes through the clauses.
bool run_clauses(Evaluator& evaluator, Exprs clauses, const Focus& focus, Next next);

/// The values of some variables, tuple after tuple.
class Tuples {
 public:
  explicit Tuples(std::span<const Slot> slots) : slots_(slots), ends_(1) {}

  size_t size() const { return size_; }
  /// Adds what the variables hold now.
  void add(const Evaluator& evaluator);
  std::span<const Item> column(size_t tuple, size_t at) const;
  void restore(size_t tuple, Evaluator& evaluator) const;

 private:
  std::span<const Slot> slots_;
  Sequence items_;
  Vector<size_t> ends_;
  size_t size_ = 0;
};

/// The keys of an `order by` clause, tuple after tuple.
class SortKeys {
 public:
  explicit SortKeys(const Expr& clause) : clause_(clause) {}

  void add(Evaluator& evaluator, const Focus& focus);
  /// The tuples' numbers. Equal keys leave them as they came.
  Vector<uint32_t> sorted(const Deadline& deadline) const;

 private:
  const Expr& clause_;
  Sequence keys_;
};

/// Numbers distinct keys from zero, in the order in which they first come.
class KeyNumbers {
 public:
  uint32_t number(std::string_view key);
  /// size() if the key has not come.
  uint32_t find(std::string_view key) const;
  uint32_t size() const { return static_cast<uint32_t>(ends_.size()); }

 private:
  std::string_view key_at(uint32_t number) const;
  size_t bucket_of(std::string_view key) const;

  Vector<char> bytes_;
  Vector<size_t> ends_;
  Vector<uint32_t> buckets_;  // A key's number plus one.
};

}  // namespace mopsus::path
