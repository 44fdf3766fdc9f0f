#pragma once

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

  /// Eight bytes must be readable from any place in `term`.
  void add(std::string_view term, NodeId node, Position position) {
    log_.push_back({terms_->intern(term), node, position});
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

  void drain(const Take& take);
  void spill();
  void merge_runs(const Take& take);

  size_t budget_;
  SpillPolicy spill_;
  std::unique_ptr<StringTable> terms_ = std::make_unique<StringTable>();
  ScratchArray<Entry> log_;
  Scratch runs_;
  std::vector<size_t> run_ends_;
};

}  // namespace mopsus
