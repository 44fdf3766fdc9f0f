#include "index/segment/inverter.h"

#include <algorithm>
#include <utility>

#include "index/segment/varint.h"

namespace mopsus {
namespace {

/// Occurrences arrive in reading order. That is document order except in mixed content, where an element's text goes
/// on after its children's, and for an element's attributes, which come before its text.
void put_in_order(std::span<Occurrence> occurrences) {
  size_t moves = 0;
  for (size_t i = 1; i < occurrences.size(); ++i) {
    if (!(occurrences[i] < occurrences[i - 1])) continue;
    const Occurrence late = occurrences[i];
    size_t at = i;
    for (; at > 0 && late < occurrences[at - 1]; --at) occurrences[at] = occurrences[at - 1];
    occurrences[at] = late;
    moves += i - at;
    if (moves > 8 * occurrences.size()) return std::sort(occurrences.begin(), occurrences.end());
  }
}

/// Reads a run: for each term, its size, its bytes, a count, and that many pairs of node gap and position.
class Run {
 public:
  Run(const uint8_t* begin, const uint8_t* end) : at_(begin), end_(end) {}

  bool done() const { return at_ == end_; }
  std::string_view term() const { return {reinterpret_cast<const char*>(at_ + 1), *at_}; }

  void move_term_to(ScratchArray<Occurrence>& occurrences) {
    at_ += 1 + *at_;
    const size_t first = occurrences.size();
    occurrences.resize(first + get_varint(at_));
    NodeId node = 0;
    for (Occurrence& occurrence : occurrences.span().subspan(first)) {
      node += static_cast<NodeId>(get_varint(at_));
      occurrence = Occurrence::of(node, Position::from_bits(static_cast<uint32_t>(get_varint(at_))));
    }
  }

  /// For a heap whose top has the least term, from the earliest run.
  bool operator<(const Run& other) const {
    const int order = term().compare(other.term());
    return order != 0 ? order > 0 : at_ > other.at_;
  }

 private:
  const uint8_t* at_;
  const uint8_t* end_;
};

}  // namespace

void Inverter::log_waiting() {
  const size_t first = log_.size();
  log_.resize(first + waiting_count_);
  Entry* out = log_.data() + first;
  for (const Waiting& waiting : std::span(waiting_).first(std::exchange(waiting_count_, 0))) {
    *out++ = {terms_->intern(waiting.key, waiting.text), waiting.node, waiting.position};
  }
}

void Inverter::drain(const Take& take) {
  log_waiting();
  const std::vector<uint32_t> order = terms_->sort();
  std::vector<uint32_t> ends(order.size());
  for (const Entry& entry : log_.span()) ++ends[entry.term];
  uint32_t start = 0;
  for (const uint32_t term : order) start += std::exchange(ends[term], start);

  ScratchArray<Occurrence> sorted;
  sorted.resize(log_.size());
  const std::span<const Entry> log = log_.span();
  for (size_t i = 0; i < log.size(); ++i) {
    if (i + 32 < log.size()) {
      __builtin_prefetch(&ends[log[i + 32].term]);
      __builtin_prefetch(sorted.data() + ends[log[i + 16].term], 1);
    }
    sorted[ends[log[i].term]++] = Occurrence::of(log[i].node, log[i].position);
  }
  log_.release();

  start = 0;
  for (size_t i = 0; i < order.size(); ++i) {
    if (i + 8 < order.size()) {
      __builtin_prefetch(&ends[order[i + 8]]);
      terms_->prefetch(order[i + 8], order[i + 4]);
    }
    const uint32_t end = ends[order[i]];
    const std::span<Occurrence> occurrences = sorted.span().subspan(start, end - start);
    put_in_order(occurrences);
    take((*terms_)[order[i]], occurrences);
    start = end;
  }
  terms_ = std::make_unique<StringTable>();
}

void Inverter::spill() {
  if (log_.size() + waiting_count_ == 0) return;
  drain([this](std::string_view term, std::span<const Occurrence> occurrences) {
    uint8_t* out = runs_.room(1 + term.size() + kMaxVarintBytes * (1 + occurrences.size()));
    *out++ = static_cast<uint8_t>(term.size());
    out = put_varint(std::copy(term.begin(), term.end(), out), occurrences.size());
    NodeId previous = 0;
    for (const Occurrence occurrence : occurrences) {
      out = put_varint(put_varint(out, occurrence.node() - previous), occurrence.position().bits());
      previous = occurrence.node();
    }
    runs_.commit(out);
  });
  run_ends_.push_back(runs_.size());
}

void Inverter::merge_runs(const Take& take) {
  std::vector<Run> heap;
  for (size_t i = 0, begin = 0; i < run_ends_.size(); begin = run_ends_[i++]) {
    heap.emplace_back(runs_.data() + begin, runs_.data() + run_ends_[i]);
  }
  std::make_heap(heap.begin(), heap.end());
  ScratchArray<Occurrence> occurrences(spill_);
  while (!heap.empty()) {
    const std::string_view term = heap.front().term();
    occurrences.resize(0);
    while (!heap.empty() && heap.front().term() == term) {
      std::pop_heap(heap.begin(), heap.end());
      heap.back().move_term_to(occurrences);
      if (heap.back().done()) {
        heap.pop_back();
      } else {
        std::push_heap(heap.begin(), heap.end());
      }
    }
    put_in_order(occurrences.span());
    take(term, occurrences.span());
  }
  runs_.release();
}

void Inverter::finish(const Take& take) {
  if (!spilled()) return drain(take);
  spill();
  merge_runs(take);
}

}  // namespace mopsus
