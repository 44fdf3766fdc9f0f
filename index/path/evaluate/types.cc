#include "index/path/evaluate/types.h"

#include <algorithm>

#include "index/path/value/error.h"

namespace mopsus::path {
namespace {

bool allows(Occurrence occurrence, size_t count) {
  if (count == 0) return occurrence != Occurrence::kOne && occurrence != Occurrence::kSome;
  if (count == 1) return occurrence != Occurrence::kNever;
  return occurrence == Occurrence::kAny || occurrence == Occurrence::kSome;
}

bool is_in_bounds(const Expr& type, const Item& value) {
  return value.type() != Type::kInteger || (value.as_integer() >= type.least && value.as_integer() <= type.most);
}

bool has_type(const Expr& type, const Item& item) {
  if (type.index == kAnyItem) return true;
  if (type.index == kAnyAtomic) return !item.is_node();
  if (type.index == kAnyNumber) return item.is_number();
  if (item.is_node()) return item.tree().passes(item, type.test);
  if (type.test.type == Type::kDecimal && item.type() == Type::kInteger) return true;
  return item.type() == type.test.type && is_in_bounds(type, item);
}

}  // namespace

bool is_instance(const Expr& type, std::span<const Item> items) {
  return allows(type.occurrence, items.size()) &&
         std::all_of(items.begin(), items.end(), [&](const Item& item) { return has_type(type, item); });
}

bool is_castable(const Expr& type, std::span<const Item> items) {
  if (items.size() != 1) return allows(type.occurrence, items.size());
  try {
    const Item value = try_cast(items[0], type.test.type);
    return value && is_in_bounds(type, value);
  } catch (const QueryError&) {
    return false;  // Too large for its type.
  }
}

Item cast_as(const Expr& type, const Item& value) {
  if (!value) {
    if (type.occurrence == Occurrence::kOne) fail("XPTY0004", "there is no value to cast");
    return {};
  }
  Item result = cast(value, type.test.type);
  if (!is_in_bounds(type, result)) fail("FORG0001", quoted(to_string(result).text()) + " is out of its type's range");
  return result;
}

Sequence check_type(const Expr& type, Sequence items) {
  const Type wanted = type.index == kAnyNumber ? Type::kDouble : type.test.type;
  if (type.op == Op::kConvert && wanted != Type::kNone && wanted < Type::kDocument) {
    for (Item& item : items) {
      const bool promotes = item.is_number() && type.test.type == Type::kDouble;
      if (promotes || item.type() == Type::kUntyped) item = cast(item, wanted);
    }
  }
  if (!is_instance(type, items)) {
    const std::string found =
        items.size() == 1 ? std::string(type_name(items[0].type())) : std::to_string(items.size()) + " items";
    fail(type.code == kDeclared ? "XPTY0004" : "XPDY0050", "the value does not have the stated type: found " + found);
  }
  return items;
}

int64_t to_integer(const Item& value) {
  if (value.type() == Type::kUntyped) return cast(value, Type::kInteger).as_integer();
  if (value.type() != Type::kInteger) {
    fail("XPTY0004", "expected an integer, found " + std::string(type_name(value.type())));
  }
  return value.as_integer();
}

}  // namespace mopsus::path
