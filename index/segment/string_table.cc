#include "index/segment/string_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

namespace mopsus {
namespace {

struct Keyed {
  uint64_t key;  ///< The first eight bytes, most significant first.
  uint32_t number;
};

/// Sorts by one byte of the keys after another. `finish` sorts runs that are short or have equal keys.
template <typename Finish>
void radix_sort(std::span<Keyed> items, Keyed* spare, int shift, const Finish& finish) {
  if (items.size() <= 48 || shift < 0) return finish(items);
  std::array<uint32_t, 257> starts{};
  for (const Keyed& item : items) ++starts[((item.key >> shift) & 255) + 1];
  for (size_t i = 1; i < starts.size(); ++i) starts[i] += starts[i - 1];
  std::array<uint32_t, 257> next = starts;
  for (const Keyed& item : items) spare[next[(item.key >> shift) & 255]++] = item;
  std::copy_n(spare, items.size(), items.begin());
  for (size_t i = 0; i < 256; ++i) {
    const size_t count = starts[i + 1] - starts[i];
    if (count > 1) radix_sort(items.subspan(starts[i], count), spare, shift - 8, finish);
  }
}

}  // namespace

uint32_t StringTable::add(size_t at, uint64_t head, uint32_t tail, std::string_view text) {
  const uint32_t number = size();
  offsets_.push_back(static_cast<uint32_t>(strings_.size()));
  uint8_t* const out = strings_.room(text.size() + 1);
  *out = static_cast<uint8_t>(text.size());
  for (size_t i = 0; i < text.size(); i += 8) std::memcpy(out + 1 + i, text.data() + i, 8);
  strings_.commit(out + 1 + text.size());
  slots_[at] = {head, tail, number + 1};
  if (size_t{number} * 8 >= mask_ * 5) rehash((mask_ + 1) * 2);
  return number;
}

void StringTable::rehash(size_t slot_count) {
  const auto old = std::exchange(storage_, std::make_unique<ScratchArray<Slot>>());
  storage_->resize(slot_count);
  slots_ = storage_->data();
  std::fill_n(slots_, slot_count, Slot{});
  mask_ = slot_count - 1;
  shift_ = 64 - std::countr_zero(slot_count);
  if (!old) return;
  for (const Slot& slot : old->span()) {
    if (slot.number == 0) continue;
    size_t at = home(slot.head, slot.tail);
    while (slots_[at].number != 0) at = (at + 1) & mask_;
    slots_[at] = slot;
  }
}

std::vector<uint32_t> StringTable::sort() {
  if (size() == 0) return {};
  ScratchArray<Keyed> items;
  items.resize(size());
  size_t count = 0;
  for (const Slot& slot : storage_->span()) {
    items[count] = {__builtin_bswap64(slot.head), slot.number - 1};  // The array's slack takes a last free slot.
    count += slot.number != 0 ? 1 : 0;
  }
  static_assert(sizeof(Keyed) == sizeof(Slot));
  radix_sort(items.span(), reinterpret_cast<Keyed*>(slots_), 56, [this](std::span<Keyed> run) {
    std::sort(run.begin(), run.end(), [this](const Keyed& a, const Keyed& b) {
      return a.key != b.key ? a.key < b.key : (*this)[a.number] < (*this)[b.number];
    });
  });
  storage_.reset();
  slots_ = nullptr;
  std::vector<uint32_t> order(count);
  for (size_t i = 0; i < count; ++i) order[i] = items[i].number;
  return order;
}

}  // namespace mopsus
