#include <algorithm>
#include <cmath>
#include <numeric>

#include "index/path/evaluate/evaluator.h"
#include "index/path/evaluate/flwor.h"
#include "index/path/evaluate/function.h"

namespace mopsus::path {
namespace {

std::string key_of(const Item& value) {
  std::string key;
  append_key(key, value);
  return key;
}

bool distinct_values(Call& call, Sink sink) {
  KeyNumbers seen;
  std::string key;
  return call.each_once(0, [&](const Item& value) {
    key.clear();
    append_key(key, value);
    const uint32_t known = seen.size();
    return seen.number(key) < known || sink(value);
  });
}

bool index_of(Call& call, Sink sink) {
  const Item sought = call.one(1);
  if (!sought) fail("XPTY0004", "index-of needs a value to look for");
  if (sought.is_number() && std::isnan(sought.as_double())) return true;
  const std::string key = key_of(sought);
  int64_t position = 0;
  return call.each(
      0, [&](const Item& value) { return ++position, key_of(value) != key || sink(Item::integer(position)); });
}

/// The items at the positions [first, end), from 1.
bool slice(Call& call, double first, double end, Sink sink) {
  if (!(first < end) || end <= 1) return true;
  double position = 0;
  bool wants_more = true;
  call.each(0, [&](const Item& item) {
    if (++position >= first) wants_more = sink(item);
    return wants_more && position + 1 < end;
  });
  return wants_more;
}

bool subsequence(Call& call, Sink sink) {
  const double first = std::floor(call.required_double(1) + 0.5);
  return slice(call, first, call.size() > 2 ? first + std::floor(call.required_double(2) + 0.5) : INFINITY, sink);
}

bool reverse(Call& call, Sink sink) {
  Sequence items = call.all(0);
  std::reverse(items.begin(), items.end());
  return feed(items, sink);
}

bool sort(Call& call, Sink sink) {
  const Sequence items = call.all(0);
  Sequence keys;
  for (const Item& item : items) keys.push_back(atomize(item));
  Vector<uint32_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  const auto is_nan = [](const Item& key) { return key.is_number() && std::isnan(key.as_double()); };
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    call.evaluator().deadline().tick();
    return compare_values(keys[a], keys[b]) == Order::kLess || (is_nan(keys[a]) && !is_nan(keys[b]));
  });
  return std::all_of(order.begin(), order.end(), [&](uint32_t at) { return sink(items[at]); });
}

bool insert_before(Call& call, Sink sink) {
  Sequence items = call.all(0);
  const int64_t position = std::clamp<int64_t>(call.required_integer(1), 1, static_cast<int64_t>(items.size()) + 1);
  const Sequence inserted = call.all(2);
  items.insert(items.begin() + position - 1, inserted.begin(), inserted.end());
  return feed(items, sink);
}

bool remove(Call& call, Sink sink) {
  const int64_t removed = call.required_integer(1);
  int64_t position = 0;
  return call.each(0, [&](const Item& item) { return ++position == removed || sink(item); });
}

bool with_size(Call& call, size_t least, size_t most, std::string_view code, Sink sink) {
  const Sequence items = call.all(0);
  if (items.size() < least || items.size() > most) {
    fail(code, std::string(call.expr().function->name) + " was given " + std::to_string(items.size()) + " items");
  }
  return feed(items, sink);
}

bool are_deeply_equal(const Sequence& a, const Sequence& b, const Deadline& deadline);

/// What deep-equal compares of a node on one axis: no comments or instructions, and attributes by name.
Sequence parts_of(const Item& node, Axis axis) {
  static const NodeTest kAny;
  const Tree& tree = node.tree();
  Sequence parts = collect([&](Sink sink) {
    return tree.walk(node, axis, kAny, [&](const Item& part) { return part.type() > Type::kText || sink(part); });
  });
  if (axis == Axis::kAttribute) {
    std::sort(parts.begin(), parts.end(), [&](const Item& a, const Item& b) {
      return std::pair(tree.name(a).local(), tree.name(a).uri) < std::pair(tree.name(b).local(), tree.name(b).uri);
    });
  }
  return parts;
}

bool is_deeply_equal(const Item& a, const Item& b, const Deadline& deadline) {
  deadline.tick();
  if (!a.is_node() || !b.is_node()) return !a.is_node() && !b.is_node() && key_of(a) == key_of(b);
  const Name first = a.tree().name(a);
  const Name second = b.tree().name(b);
  if (a.type() != b.type() || first.local() != second.local() || first.uri != second.uri) return false;
  if (!a.is_container()) return a.tree().value(a).text() == b.tree().value(b).text();
  return are_deeply_equal(parts_of(a, Axis::kAttribute), parts_of(b, Axis::kAttribute), deadline) &&
         are_deeply_equal(parts_of(a, Axis::kChild), parts_of(b, Axis::kChild), deadline);
}

bool are_deeply_equal(const Sequence& a, const Sequence& b, const Deadline& deadline) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](const Item& one, const Item& other) { return is_deeply_equal(one, other, deadline); });
}

Item raise(Call& call) {
  const Item code = call.size() > 0 ? call.one(0) : Item();
  if (code && code.type() != Type::kQName) fail("XPTY0004", "an error's code must be a QName");
  fail(code ? qname_parts(code).local() : "FOER0000",
       call.size() > 1 ? call.string(1).text() : "the query called error()");
}

Item count(Call& call) {
  return Item::integer(static_cast<int64_t>(call.evaluator().count(call.expr().arg(0), call.focus())));
}

constexpr Function kFunctions[] = {
    {"true", 0, 0, "b", Yield::kBoolean, [](Call& /*call*/) { return Item::boolean(true); }},
    {"false", 0, 0, "b", Yield::kBoolean, [](Call& /*call*/) { return Item::boolean(false); }},
    {"not", 1, 1, "b", Yield::kBoolean,
     [](Call& call) { return Item::boolean(!call.evaluator().truth(call.expr().arg(0), call.focus())); }},
    {"position", 0, 0, "i", Yield::kNumber,
     [](Call& call) { return Item::integer(static_cast<int64_t>(call.focus().position)); }, nullptr, false,
     kUsesPosition},
    {"last", 0, 0, "i", Yield::kNumber,
     [](Call& call) { return Item::integer(static_cast<int64_t>(call.focus().size)); }, nullptr, false, kUsesSize},
    {"count", 1, 1, "i", Yield::kNumber, count},
    {"exists", 1, 1, "i", Yield::kBoolean, [](Call& call) { return Item::boolean(static_cast<bool>(call.first(0))); }},
    {"empty", 1, 1, "i", Yield::kBoolean, [](Call& call) { return Item::boolean(!call.first(0)); }},
    {"head", 1, 1, "i", Yield::kNothing, [](Call& call) { return call.first(0); }},
    {"tail", 1, 1, "i", Yield::kNothing, nullptr, [](Call& call, Sink sink) { return slice(call, 2, INFINITY, sink); }},
    {"subsequence", 2, 3, "in", Yield::kNothing, nullptr, subsequence},
    {"reverse", 1, 1, "i", Yield::kNothing, nullptr, reverse},
    {"sort", 1, 1, "i", Yield::kNothing, nullptr, sort},
    {"insert-before", 3, 3, "ini", Yield::kNothing, nullptr, insert_before},
    {"remove", 2, 2, "in", Yield::kNothing, nullptr, remove},
    {"distinct-values", 1, 1, "a", Yield::kNothing, nullptr, distinct_values},
    {"index-of", 2, 2, "a", Yield::kNumber, nullptr, index_of},
    {"zero-or-one", 1, 1, "i", Yield::kNothing, nullptr,
     [](Call& call, Sink sink) { return with_size(call, 0, 1, "FORG0003", sink); }},
    {"one-or-more", 1, 1, "i", Yield::kNothing, nullptr,
     [](Call& call, Sink sink) { return with_size(call, 1, SIZE_MAX, "FORG0004", sink); }},
    {"exactly-one", 1, 1, "i", Yield::kNothing, nullptr,
     [](Call& call, Sink sink) { return with_size(call, 1, 1, "FORG0005", sink); }},
    {"deep-equal", 2, 2, "i", Yield::kBoolean,
     [](Call& call) { return Item::boolean(are_deeply_equal(call.all(0), call.all(1), call.evaluator().deadline())); }},
    {"error", 0, 2, "s", Yield::kNothing, raise},
};

}  // namespace

std::span<const Function> sequence_functions() { return kFunctions; }

}  // namespace mopsus::path
