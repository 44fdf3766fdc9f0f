#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "index/path/value/budget.h"
#include "index/path/value/decimal.h"
#include "index/path/value/function_ref.h"

namespace mopsus::path {

class Tree;

/// Something that items keep alive. The count is not atomic: a query's items stay on one thread at a time.
class Counted : public Recycled {
 public:
  Counted() = default;
  virtual ~Counted() = default;
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;

 private:
  friend class Owner;
  mutable uint32_t references_ = 0;
};

/// A shared reference to something made with `new`.
class Owner {
 public:
  Owner() = default;
  explicit Owner(const Counted* counted) : counted_(counted) {
    if (counted_ != nullptr) ++counted_->references_;
  }
  Owner(const Owner& other) : Owner(other.counted_) {}
  Owner(Owner&& other) noexcept : counted_(std::exchange(other.counted_, nullptr)) {}
  Owner& operator=(Owner other) noexcept {
    std::swap(counted_, other.counted_);
    return *this;
  }
  ~Owner() {
    if (counted_ != nullptr && --counted_->references_ == 0) delete counted_;
  }

  const Counted* get() const { return counted_; }

 private:
  const Counted* counted_ = nullptr;
};

/// The numbers are part of the format of rows between members.
enum class Type : uint8_t {
  kNone,
  kUntyped,
  kString,
  kQName,
  kBoolean,
  kInteger,
  kDecimal,
  kDouble,
  kDocument,
  kElement,
  kAttribute,
  kText,
  kComment,
  kInstruction,
};

/// "xs:integer", "element"
std::string_view type_name(Type type);

/// An atomic value, a node, or nothing. A node means something only to its tree.
class Item {
 public:
  Item() = default;

  static Item boolean(bool value) { return {Type::kBoolean, nullptr, value ? 1U : 0U}; }
  static Item integer(int64_t value) { return {Type::kInteger, nullptr, static_cast<uint64_t>(value)}; }
  static Item floating(double value) { return {Type::kDouble, nullptr, std::bit_cast<uint64_t>(value)}; }
  static Item decimal(Decimal value);
  static Item string(std::string text, Type type = Type::kString);
  static Item qname(std::string_view qualified, std::string_view uri);

  /// `text` lives as long as `owner`, or without one as long as the query.
  static Item borrowed(std::string_view text, Type type = Type::kString, Owner owner = {}) {
    Item item(type, text.data(), text.size());
    item.owner_ = std::move(owner);
    return item;
  }

  static Item node(Type type, const Tree* tree, uint64_t order, uint32_t handle, Owner owner = {}) {
    Item item(type, tree, order);
    item.handle_ = handle;
    item.owner_ = std::move(owner);
    return item;
  }

  explicit operator bool() const { return type_ != Type::kNone; }
  Type type() const { return type_; }
  bool is_node() const { return type_ >= Type::kDocument; }
  bool is_container() const { return type_ == Type::kDocument || type_ == Type::kElement; }
  bool is_number() const { return type_ >= Type::kInteger && type_ <= Type::kDouble; }
  bool is_text() const { return type_ == Type::kUntyped || type_ == Type::kString; }

  bool as_boolean() const { return bits_ != 0; }
  int64_t as_integer() const { return static_cast<int64_t>(bits_); }
  /// Of an integer or a decimal.
  Decimal as_decimal() const;
  /// Of any number.
  double as_double() const {
    if (type_ == Type::kDouble) return std::bit_cast<double>(bits_);
    return type_ == Type::kInteger ? static_cast<double>(as_integer()) : as_decimal().to_double();
  }
  /// Of a string or an untyped value. A QName's is its name as written, a space and its namespace.
  std::string_view text() const { return {static_cast<const char*>(pointer_), bits_}; }
  /// A part of text(), without copying it.
  Item part(std::string_view text, Type type = Type::kString) const { return borrowed(text, type, owner_); }

  const Tree& tree() const { return *static_cast<const Tree*>(pointer_); }
  /// A node's place in its tree's document order.
  uint64_t order() const { return bits_; }
  uint32_t handle() const { return handle_; }
  const Owner& owner() const { return owner_; }
  bool is_same_node(const Item& other) const { return pointer_ == other.pointer_ && bits_ == other.bits_; }

 private:
  Item(Type type, const void* pointer, uint64_t bits) : type_(type), pointer_(pointer), bits_(bits) {}

  Type type_ = Type::kNone;
  uint32_t handle_ = 0;
  union {
    const void* pointer_ = nullptr;
    int64_t high_bits_;  // Of a decimal.
  };
  uint64_t bits_ = 0;
  Owner owner_;
};

using Sequence = Vector<Item>;

/// Takes the items of a sequence in order, and returns false once it wants no more. So does whatever feeds a sink.
using Sink = FunctionRef<bool(const Item&)>;
using Source = FunctionRef<bool(Sink)>;

Sequence collect(Source source);
bool feed(const Sequence& items, Sink sink);

}  // namespace mopsus::path
