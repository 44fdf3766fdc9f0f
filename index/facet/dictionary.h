#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mopsus::facet {

/// The same on every machine.
uint64_t stable_hash(std::string_view bytes);

/// Numbers distinct strings from 0, in the order of their arrival.
class Dictionary {
 public:
  uint32_t add(std::string_view text) { return add(text, static_cast<uint32_t>(stable_hash(text))); }
  /// Adds another dictionary's string, without hashing it again.
  uint32_t add(const Dictionary& other, uint32_t number) { return add(other[number], other.hashes_[number]); }
  std::optional<uint32_t> find(std::string_view text) const {
    return find(text, static_cast<uint32_t>(stable_hash(text)));
  }
  std::optional<uint32_t> find(const Dictionary& other, uint32_t number) const {
    return find(other[number], other.hashes_[number]);
  }

  std::string_view operator[](uint32_t number) const {
    return {bytes_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }

  uint32_t size() const { return static_cast<uint32_t>(hashes_.size()); }
  size_t memory() const { return bytes_.capacity() + (starts_.capacity() + hashes_.capacity() + slots_.size()) * 4; }
  void shrink();

 private:
  /// Throws LimitExceeded when the dictionary would outgrow its share of the memory budget.
  uint32_t add(std::string_view text, uint32_t hash);
  std::optional<uint32_t> find(std::string_view text, uint32_t hash) const;
  size_t slot_of(std::string_view text, uint32_t hash) const;
  void grow();

  std::string bytes_;
  std::vector<uint32_t> starts_ = {0};
  std::vector<uint32_t> hashes_;
  std::vector<uint32_t> slots_ = std::vector<uint32_t>(8);  ///< A number plus one; 0 where free.
};

}  // namespace mopsus::facet
