#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "index/segment/list_writer.h"
#include "index/segment/string_table.h"

namespace mopsus {

/// Takes words in reading order and gives them back by term. Words are only logged as they come; one counting sort
/// then groups them, which touches far less memory at random than a growing list for each term would. A log that
/// outgrows its budget is sorted into a run on disk, and the runs are merged at the end.
class Inverter {
 public:
  using Take = std::function<void(std::string_view term, std::span<const Occurrence> occurrences)>;

  Inverter(size_t memory_budget, const SpillPolicy& spill)
      : budget_(spill.folder.empty() ? SIZE_MAX : memory_budget), spill_(spill), runs_(spill) {}

  /// `term` has at most 128 bytes, and sixteen must be readable from any place in it. It is looked up some words
  /// later, by when its slot has arrived from memory.
  void add(std::string_view term, NodeId node, Position position) {
    Waiting& waiting = waiting_[waiting_count_];
    waiting.key = StringTable::key_of(term);
    waiting.node = node;
    waiting.position = position;
    terms_->prefetch(waiting.key);
    size_t at = 0;
    do {
      std::memcpy(waiting.text + at, term.data() + at, 16);
    } while ((at += 16) < term.size());
    if (++waiting_count_ == waiting_.size()) log_waiting();
  }

  /// What it holds, and what sorting that will need.
  size_t memory() const {
    return log_.memory() + log_.size() * sizeof(Occurrence) + terms_->memory() + size_t{terms_->size()} * 8;
  }

  void spill_if_full() {
    if (memory() > budget_) spill();
  }
  bool spilled() const { return !run_ends_.empty(); }

  /// Gives each term, in the order of their bytes, with its sorted occurrences.
  void finish(const Take& take);

 private:
  struct Entry {
    uint32_t term;
    NodeId node;
    Position position;
  };

  struct Waiting {
    StringTable::Key key;
    NodeId node;
    Position position;
    char text[128 + 16];
  };

  void log_waiting();
  void drain(const Take& take);
  void spill();
  void merge_runs(const Take& take);

  size_t budget_;
  SpillPolicy spill_;
  std::unique_ptr<StringTable> terms_ = std::make_unique<StringTable>();
  std::array<Waiting, 64> waiting_;
  size_t waiting_count_ = 0;
  ScratchArray<Entry> log_;
  Scratch runs_;
  std::vector<size_t> run_ends_;
};

}  // namespace mopsus
