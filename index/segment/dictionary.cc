#include "index/segment/dictionary.h"

#include <string>

#include "index/segment/list_format.h"
#include "index/segment/position_code.h"
#include "index/segment/varint.h"

namespace mopsus {

TermCursor::TermCursor(const CheckedBytes& bytes, const format::Directory& directory, std::string_view from)
    : bytes_(&bytes), directory_(&directory) {
  list_.of_word = true;
  seek(from);
}

void TermCursor::enter_block(uint64_t block) {
  block_ = block;
  size_ = 0;
  done_ = block >= directory_->term_blocks.count;
  if (done_) return;
  const auto records = bytes_->read<std::array<format::TermBlock, 2>>(directory_->term_blocks.offset +
                                                                      block * sizeof(format::TermBlock));
  const uint64_t size = records[1].terms - records[0].terms;
  if (size == 0) bytes_->fail("a block of the dictionary is empty");
  at_ = bytes_->range(directory_->terms + records[0].terms, size);
  end_ = at_ + size;
  for (uint64_t line = 64; line < size; line += 64) __builtin_prefetch(at_ + line);
  next_list_ = directory_->postings + records[0].postings;
  next();
}

void TermCursor::next() {
  if (at_ >= end_) {
    enter_block(block_ + 1);
    return;
  }
  const uint8_t* in = at_;
  size_t shared = *in >> 4, suffix = *in & 15, stored = suffix;
  bool hex = false;
  if (*in++ == format::kLongTerm) {
    shared = in[0];
    hex = (in[1] & format::kHexSuffix) != 0;
    suffix = in[1] & ~format::kHexSuffix;
    stored = hex ? (suffix + 1) / 2 : suffix;
    in += 2;
  }
  if (shared > size_ || shared > 127 || end_ - in <= static_cast<ptrdiff_t>(stored)) {
    bytes_->fail("a term runs past its block");
  }
  if (hex) {
    for (size_t i = 0; i < stored; ++i) {
      term_[shared + 2 * i] = "0123456789abcdef"[in[i] >> 4];
      term_[shared + 2 * i + 1] = "0123456789abcdef"[in[i] & 15];
    }
  } else {
    std::memcpy(term_ + shared, in, 16);
    if (suffix > 16) std::memcpy(term_ + shared + 16, in + 16, suffix - 16);
  }
  size_ = shared + suffix;
  shared_ = shared;
  in += stored;

  list_.count = static_cast<uint32_t>(get_varint(in));
  if (list_.count == 0) {
    list_.count = 1;
    list_.only_node = static_cast<NodeId>(get_varint(in)) & INT32_MAX;
    list_.only_position = decode_position(static_cast<uint32_t>(get_varint(in)));
  } else {
    list_.only_node = kEnd;
    list_.offset = next_list_;
    next_list_ += get_varint(in);
  }
  at_ = in;
}

/// The last block that starts at or before `target`, or the first block.
uint64_t TermCursor::find_block(std::string_view target) {
  const uint64_t key = format::term_key(target.data(), target.size());
  uint64_t low = 0;
  for (uint64_t count = directory_->term_blocks.count; count > 1;) {
    const uint64_t half = count / 2;
    bytes_->prefetch(directory_->term_keys + (low + half / 2) * sizeof(uint64_t));
    bytes_->prefetch(directory_->term_keys + (low + half + half / 2) * sizeof(uint64_t));
    const auto found = bytes_->read<uint64_t>(directory_->term_keys + (low + half) * sizeof(uint64_t));
    bool starts_before = found < key;
    if (found == key) [[unlikely]] {
      enter_block(low + half);
      starts_before = term() <= target;
    }
    low += half & (0 - static_cast<uint64_t>(starts_before));
    count -= half;
  }
  return low;
}

void TermCursor::seek(std::string_view target) {
  enter_block(find_block(target));
  // `equal` bytes of the last term are the target's. A term that shares more with that one is as much too small.
  for (size_t equal = 0; !done_; next()) {
    if (shared_ > equal) continue;
    equal = shared_;
    while (equal < size_ && equal < target.size() && term_[equal] == target[equal]) ++equal;
    if (equal == target.size() ||
        (equal<size_&& static_cast<uint8_t>(term_[equal])> static_cast<uint8_t>(target[equal])))
      return;
  }
}

void TermCursor::skip_prefix(size_t bytes) {
  std::string past(term().substr(0, bytes));
  past += '\xFF';  // No term has this byte.
  while (at_ < end_ && term() < past) next();
  if (term() >= past) return;
  const uint64_t block = block_;
  seek(past);
  if (block_ <= block) bytes_->fail("the dictionary is out of order");
}

}  // namespace mopsus
