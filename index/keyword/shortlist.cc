#include "index/keyword/shortlist.h"

#include <algorithm>

namespace mopsus::keyword {

Shortlist::Shortlist(Scorer& scorer, BestHits& best, uint32_t size, bool can_wait)
    : scorer_(scorer), best_(best), size_(size), can_wait_(can_wait && size <= 1000) {
  if (!can_wait_) return;
  waiting_.reserve(4 * size_ + 24);
  leasts_.reserve(size_);
}

void Shortlist::add(const Entry& entry) {
  if (!can_wait_) return offer(entry);
  if (leasts_.size() < size_) {
    leasts_.push_back(entry.least);
    if (leasts_.size() == size_) {
      std::make_heap(leasts_.begin(), leasts_.end(), std::greater<>());
      floor_ = leasts_[0];
    }
  } else if (entry.least > floor_) {
    std::pop_heap(leasts_.begin(), leasts_.end(), std::greater<>());
    leasts_.back() = entry.least;
    std::push_heap(leasts_.begin(), leasts_.end(), std::greater<>());
    floor_ = leasts_[0];
  }

  waiting_.push_back(entry);
  if (waiting_.size() < waiting_.capacity()) return;
  std::erase_if(waiting_, [&](const Entry& each) { return each.most < threshold(); });
  if (waiting_.size() > waiting_.capacity() / 2) settle();
}

void Shortlist::settle() {
  std::erase_if(waiting_, [&](const Entry& each) { return each.most < threshold(); });
  std::sort(waiting_.begin(), waiting_.end(), [](const Entry& a, const Entry& b) { return a.most > b.most; });
  for (const Entry& entry : waiting_) {
    if (entry.most >= threshold()) offer(entry);
  }
  waiting_.clear();
}

void Shortlist::offer(const Entry& entry) {
  Frequencies frequencies;
  for (TermSet rest = entry.held; rest != 0; rest = without_first(rest)) {
    const size_t term = first_term(rest);
    frequencies[term] = entry.held == only(term) ? entry.frequency : entry.terms->list(term).count(entry.element);
  }
  best_.offer(scorer_.score(*entry.terms, entry.element, entry.held, frequencies, threshold()), entry.view,
              entry.element.begin);
}

}  // namespace mopsus::keyword
