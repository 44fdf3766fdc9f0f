#include "index/path/plan/cursor.h"

#include <algorithm>
#include <bit>

namespace mopsus::path {
namespace {

/// More lists than this are merged once, instead of side by side at each step.
constexpr size_t kFewLists = 8;
/// Paths that hold one element in this many are as quickly found by walking the node table.
constexpr uint64_t kDense = 8;

class Lists final : public Cursor {
 public:
  Lists(SegmentAccess& access, size_t count, std::function<PostingCursor(size_t)> open)
      : access_(access), count_(count), open_(std::move(open)) {}

 private:
  NodeId find(NodeId target, NodeId limit) override {
    if (count_ > kFewLists) return find_merged(target, limit);
    if (cursors_.empty()) {
      cursors_.reserve(count_);
      for (size_t i = 0; i < count_; ++i) cursors_.push_back(open_(i));
    }
    NodeId least = kEnd;
    for (PostingCursor& cursor : cursors_)
      least = std::min(least, target < target_ ? cursor.jump(target) : cursor.seek(target));
    target_ = target;
    return least;
  }

  NodeId find_merged(NodeId target, NodeId limit) {
    if (bits_.empty()) {
      bits_.resize(access_.nodes().size() / 64 + 1);
      for (size_t i = 0; i < count_; ++i) {
        for (PostingCursor cursor = open_(i); cursor.node() != kEnd; cursor.next_block()) {
          access_.deadline().tick();
          for (const NodeId node : cursor.rest_of_block()) bits_.at(node / 64) |= uint64_t{1} << (node % 64);
        }
      }
    }
    // Looking a little past the limit gives the caller somewhere to leap to.
    const size_t last = std::min<size_t>(limit / 64 + 16, bits_.size() - 1);
    size_t word = target / 64;
    if (word > last) return kEnd;
    uint64_t bits = bits_[word] & (~uint64_t{0} << (target % 64));
    while (bits == 0 && word < last) bits = bits_[++word];
    if (bits == 0 && word + 1 == bits_.size()) return kEnd;
    return static_cast<NodeId>(64 * word + static_cast<size_t>(std::countr_zero(bits)));
  }

  SegmentAccess& access_;
  size_t count_;
  std::function<PostingCursor(size_t)> open_;
  std::vector<PostingCursor> cursors_;
  NodeId target_ = 0;
  Vector<uint64_t> bits_;
};

class Listed final : public Cursor {
 public:
  explicit Listed(std::vector<NodeId> nodes) : nodes_(std::move(nodes)) {}

 private:
  NodeId find(NodeId target, NodeId /*limit*/) override {
    const auto found = std::lower_bound(nodes_.begin(), nodes_.end(), target);
    return found == nodes_.end() ? kEnd : *found;
  }

  std::vector<NodeId> nodes_;
};

class OnPaths final : public Cursor {
 public:
  OnPaths(SegmentAccess& access, Paths paths, bool walk) : access_(access), paths_(std::move(paths)), walk_(walk) {}

 private:
  /// So short a stretch is walked even where there are lists.
  static constexpr NodeId kShort = 12;

  NodeId find(NodeId target, NodeId limit) override {
    const NodeTable& nodes = access_.nodes();
    if (walk_ || limit - target <= kShort) {
      for (const NodeId end = std::min(limit, nodes.size()); target < end; ++target) {
        if (paths_->contains(nodes.path(target))) return target;
      }
      return limit;
    }
    if (!lists_) {
      lists_ = lists(access_, paths_->size(), 1, [this](size_t i) {
        return access_.segment().paths().nodes(paths_->begin()[static_cast<ptrdiff_t>(i)]);
      });
    }
    return lists_->seek(target, limit);
  }

  SegmentAccess& access_;
  Paths paths_;
  bool walk_;
  CursorPtr lists_;
};

class AllOf final : public Cursor {
 public:
  explicit AllOf(const Deadline& deadline) : deadline_(deadline) {}

 private:
  NodeId find(NodeId target, NodeId limit) override {
    for (;;) {
      deadline_.tick();
      const NodeId node = inputs[0]->seek(target, limit);
      if (node >= limit) return node;
      target = node;
      for (size_t i = 1; i < inputs.size() && target == node; ++i) target = inputs[i]->seek(node, node + 1);
      if (target == node) return node;
    }
  }

  const Deadline& deadline_;
};

class AnyOf final : public Cursor {
  NodeId find(NodeId target, NodeId limit) override {
    NodeId least = kEnd;
    for (const CursorPtr& input : inputs) least = std::min(least, input->seek(target, std::min(limit, least)));
    return least;
  }
};

class ButNot final : public Cursor {
 public:
  explicit ButNot(const Deadline& deadline) : deadline_(deadline) {}

 private:
  NodeId find(NodeId target, NodeId limit) override {
    NodeId node = inputs[0]->seek(target, limit);
    for (; node < limit && inputs[1]->contains(node); node = inputs[0]->seek(node + 1, limit)) deadline_.tick();
    return node;
  }

  const Deadline& deadline_;
};

/// Climbs from elements to their ancestors on a set of paths.
class Climber {
 public:
  Climber(SegmentAccess& access, Paths paths)
      : nodes_(access.nodes()), paths_(std::move(paths)), nests_(access.paths().can_nest(*paths_)) {}

  const NodeTable& nodes() const { return nodes_; }
  bool nests() const { return nests_; }
  bool is_on_paths(NodeId node) const { return paths_->contains(nodes_.path(node)); }

  /// The outermost ancestor or self on the paths that is not before `floor`, or kEnd.
  NodeId outermost(NodeId node, NodeId floor) const {
    NodeId found = kEnd;
    for (; node >= floor && node < nodes_.size(); node = nodes_.parent(node)) {
      if (!is_on_paths(node)) continue;
      found = node;
      if (!nests_) break;
    }
    return found;
  }

 private:
  const NodeTable& nodes_;
  Paths paths_;
  bool nests_;
};

/// An element that holds a later witness is either an ancestor of the first witness, or comes after it. So it is
/// enough to look at the ancestors of one witness after another, even where elements nest.
class Containing final : public Cursor {
 public:
  Containing(SegmentAccess& access, Paths paths, Relation relation)
      : climber_(access, std::move(paths)), deadline_(access.deadline()), relation_(relation) {}

 private:
  NodeId find(NodeId target, NodeId limit) override {
    const NodeTable& nodes = climber_.nodes();
    const NodeId skip = relation_ == Relation::kDescendantOrSelf ? 0 : 1;
    while (target < limit) {
      deadline_.tick();
      const NodeId inner_limit = limit_of_witnesses(target, limit);
      const NodeId witness = inputs[0]->seek(target + skip, inner_limit);
      const NodeId holder = climber_.outermost(witness, target);
      if (witness >= inner_limit) {
        // Nothing before the limit holds a witness; and after it, nothing before this one's ancestors.
        return std::max(limit, std::min(witness, holder >= limit ? holder : climber_.outermost(witness, limit)));
      }
      if (holder == kEnd || (holder == witness && skip == 1)) {
        target = witness + 1 - skip;
      } else if (holder >= limit || relation_ != Relation::kChild || nodes.parent(witness) == holder ||
                 has_child(holder, witness)) {
        return holder;
      } else {
        target = holder + 1;
      }
    }
    return target;
  }

  /// The witnesses of the last elements before the limit may lie past it.
  NodeId limit_of_witnesses(NodeId target, NodeId limit) {
    if (limit != known_limit_ || target < known_floor_ || (known_holder_ != kEnd && known_holder_ < target)) {
      known_limit_ = limit;
      known_floor_ = target;
      known_holder_ = climber_.outermost(limit - 1, target);
    }
    return known_holder_ == kEnd ? limit : climber_.nodes().end(known_holder_);
  }

  bool has_child(NodeId parent, NodeId witness) {
    const NodeTable& nodes = climber_.nodes();
    for (const NodeId end = nodes.end(parent); witness < end;) {
      deadline_.tick();
      NodeId child = witness;
      while (nodes.parent(child) != parent && nodes.parent(child) != kEnd) child = nodes.parent(child);
      if (child == witness) return true;
      witness = inputs[0]->seek(std::max(nodes.end(child), witness + 1), end);
    }
    return false;
  }

  Climber climber_;
  const Deadline& deadline_;
  Relation relation_;
  NodeId known_limit_ = 0;
  NodeId known_floor_ = 0;
  NodeId known_holder_ = kEnd;
};

class ContainedIn final : public Cursor {
 public:
  ContainedIn(SegmentAccess& access, Paths outer_paths, Relation relation, bool outer_leads)
      : climber_(access, std::move(outer_paths)),
        deadline_(access.deadline()),
        relation_(relation),
        outer_leads_(outer_leads) {}

 private:
  Cursor& inner() { return *inputs[outer_leads_ ? 1 : 0]; }
  Cursor& outer() { return *inputs[outer_leads_ ? 0 : 1]; }

  NodeId find(NodeId target, NodeId limit) override {
    while (target < limit) {
      deadline_.tick();
      NodeId end = limit;
      if (outer_leads_) {
        if (!cover_.contains(target) && !find_cover(target, limit)) return std::max(limit, cover_.begin);
        target = std::max(target, cover_.begin + (relation_ == Relation::kDescendantOrSelf ? 0 : 1));
        end = std::min(limit, cover_.end);
      }
      const NodeId node = inner().seek(target, end);
      if (node < end && is_held(node)) return node;
      target = node < end ? node + 1 : node;
      if (node < end && !outer_leads_ && !climber_.nests()) target = std::max(target, leap_);
    }
    return target;
  }

  /// Finds the outermost element of `outer` that holds `target`, or else the next one.
  bool find_cover(NodeId target, NodeId limit) {
    const NodeTable& nodes = climber_.nodes();
    NodeId found = kEnd;
    // Right after one cover there is no other above: that would have been the outermost.
    if (target != cover_.end || cover_.begin == cover_.end) {
      for (NodeId above = nodes.parent(target); above != kEnd; above = nodes.parent(above)) {
        if (climber_.is_on_paths(above) && outer().contains(above)) found = above;
      }
    }
    if (found == kEnd) found = outer().seek(target, limit);
    cover_ = {found, found < limit ? nodes.end(found) : found};
    return found < limit;
  }

  bool is_held(NodeId node) {
    const NodeTable& nodes = climber_.nodes();
    if (outer_leads_ && relation_ != Relation::kChild) return true;
    leap_ = 0;
    for (NodeId above = relation_ == Relation::kDescendantOrSelf ? node : nodes.parent(node); above != kEnd;
         above = nodes.parent(above)) {
      if (above == held_by_ || (outer_leads_ && above == cover_.begin)) return true;
      if (climber_.is_on_paths(above)) {
        leap_ = outer().seek(above, above + 1);
        if (leap_ == above) {
          held_by_ = above;
          return true;
        }
        if (!climber_.nests()) {
          leap_ = std::max(leap_, nodes.end(above));
          return false;
        }
      }
      if (relation_ == Relation::kChild) break;
    }
    return false;
  }

  Climber climber_;
  const Deadline& deadline_;
  Relation relation_;
  bool outer_leads_;
  NodeRange cover_;
  NodeId held_by_ = kEnd;
  NodeId leap_ = 0;  // After is_held() said no: where the next element of `outer` may be.
};

CursorPtr with(CursorPtr cursor, const Estimate& estimate, Few<CursorPtr> inputs) {
  cursor->estimate = estimate;
  cursor->inputs = std::move(inputs);
  for (const CursorPtr& input : cursor->inputs) {
    cursor->estimate.uses_index = cursor->estimate.uses_index || input->estimate.uses_index;
  }
  return cursor;
}

Few<CursorPtr> pair_of(CursorPtr first, CursorPtr second = nullptr) {
  Few<CursorPtr> both;
  both.push_back(std::move(first));
  if (second) both.push_back(std::move(second));
  return both;
}

}  // namespace

CursorPtr no_elements() { return listed({}); }

CursorPtr lists(SegmentAccess& access, size_t count, uint64_t total, std::function<PostingCursor(size_t)> open) {
  if (total == 0) return no_elements();
  const auto size = static_cast<double>(total);
  return with(std::make_unique<Lists>(access, count, std::move(open)), {size, size, 1, true, true}, {});
}

CursorPtr listed(std::vector<NodeId> nodes) {
  const auto size = static_cast<double>(nodes.size());
  return with(std::make_unique<Listed>(std::move(nodes)), {size, size, 1, true, true}, {});
}

CursorPtr on_paths(SegmentAccess& access, Paths paths, bool walk) {
  const uint64_t count = access.paths().count(*paths);
  walk = walk || (paths->size() > 2 && count * kDense > access.nodes().size());
  const auto size = static_cast<double>(count);
  return with(std::make_unique<OnPaths>(access, std::move(paths), walk), {size, size, 0.25}, {});
}

CursorPtr all_of(SegmentAccess& access, Few<CursorPtr> cursors) {
  if (cursors.size() == 1) return std::move(cursors[0]);
  Estimate estimate = cursors[0]->estimate;
  for (size_t i = 1; i < cursors.size(); ++i) {
    const Estimate& other = cursors[i]->estimate;
    estimate.cost += estimate.count * other.probe;
    estimate.probe += other.probe / 2;
    estimate.count = std::min(estimate.count, other.count);
  }
  return with(std::make_unique<AllOf>(access.deadline()), estimate, std::move(cursors));
}

CursorPtr any_of(Few<CursorPtr> cursors) {
  const auto is_empty = [](const CursorPtr& cursor) { return cursor->is_empty(); };
  if (std::all_of(cursors.begin(), cursors.end(), is_empty))
    return cursors.empty() ? no_elements() : std::move(cursors[0]);
  std::erase_if(cursors, is_empty);
  if (cursors.size() == 1) return std::move(cursors[0]);
  Estimate estimate{.probe = 0, .from_index = true};
  for (const CursorPtr& cursor : cursors) {
    estimate.count += cursor->estimate.count;
    estimate.cost += cursor->estimate.cost;
    estimate.probe += cursor->estimate.probe;
    estimate.from_index = estimate.from_index && cursor->estimate.from_index;
  }
  return with(std::make_unique<AnyOf>(), estimate, std::move(cursors));
}

CursorPtr but_not(SegmentAccess& access, CursorPtr kept, CursorPtr dropped) {
  if (kept->is_empty() || dropped->is_empty()) return kept;
  Estimate estimate = kept->estimate;
  estimate.cost += estimate.count * dropped->estimate.probe;
  estimate.probe += dropped->estimate.probe;
  estimate.count = std::max(estimate.count - dropped->estimate.count, estimate.count / 8);
  return with(std::make_unique<ButNot>(access.deadline()), estimate, pair_of(std::move(kept), std::move(dropped)));
}

CursorPtr containing(SegmentAccess& access, Paths paths, Relation relation, CursorPtr inner) {
  if (relation == Relation::kSelf || inner->is_empty()) return inner;
  Estimate estimate = inner->estimate;
  estimate.cost += 2 * estimate.count;
  estimate.probe = 2 * estimate.probe + 1;
  estimate.count = std::min(estimate.count, static_cast<double>(access.paths().count(*paths)));
  return with(std::make_unique<Containing>(access, std::move(paths), relation), estimate, pair_of(std::move(inner)));
}

CursorPtr contained_in(SegmentAccess& access, CursorPtr inner, Relation relation, CursorPtr outer, Paths outer_paths,
                       bool outer_leads) {
  if (inner->is_empty() || outer->is_empty()) return inner->is_empty() ? std::move(inner) : std::move(outer);
  const double share = std::min(1.0, outer->estimate.count / static_cast<double>(access.paths().count(*outer_paths)));
  Estimate estimate = (outer_leads ? outer : inner)->estimate;
  estimate.cost += outer_leads ? share * inner->estimate.cost : estimate.count * outer->estimate.probe;
  estimate.probe = inner->estimate.probe + outer->estimate.probe;
  estimate.count = share * inner->estimate.count;
  CursorPtr cursor = std::make_unique<ContainedIn>(access, std::move(outer_paths), relation, outer_leads);
  if (outer_leads) std::swap(inner, outer);
  return with(std::move(cursor), estimate, pair_of(std::move(inner), std::move(outer)));
}

}  // namespace mopsus::path
