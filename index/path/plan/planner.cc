#include "index/path/plan/planner.h"

#include <algorithm>

#include "index/path/evaluate/steps.h"
#include "index/path/stored/stored_tree.h"

namespace mopsus::path {
namespace {

constexpr double kPredicateCost = 50;

size_t leading_predicates(const Expr& step) {
  const auto is_positional = [](const ExprPtr& predicate) { return predicate->is_positional(); };
  return static_cast<size_t>(std::find_if(step.args.begin(), step.args.end(), is_positional) - step.args.begin());
}

std::string_view relation_name(Relation relation) { return relation == Relation::kChild ? "children" : "descendants"; }

}  // namespace

bool is_leaf_step(const Expr& step) {
  if (step.op != Op::kStep) return false;
  return step.axis() == Axis::kAttribute ? step.test.type == Type::kAttribute
                                         : step.axis() == Axis::kChild && step.test.type == Type::kText;
}

Few<Descent> descents_of(Exprs steps, size_t& taken) {
  Few<Descent> descents;
  descents.reserve(steps.size());
  for (taken = 0; taken < steps.size() && steps[taken]->op == Op::kStep; ++taken) {
    const Expr* step = steps[taken].get();
    Axis axis = step->axis();
    if (step->test.containers && taken + 1 < steps.size() && is_leaf_step(*steps[taken + 1])) {
      descents.push_back({step, Relation::kDescendantOrSelf, 0});
      continue;
    }
    const bool folds = step->test.containers && taken + 1 < steps.size();
    if (folds) step = steps[taken + 1].get();
    // A position counts among siblings on the child axis only, which is all that by_position() knows.
    const bool positions_are_known = step->axis() == Axis::kChild || leading_predicates(*step) == step->args.size();
    if (step->test.type != Type::kElement || step->axis() == Axis::kAttribute || !is_downward(axis) ||
        !positions_are_known)
      break;
    if (folds) {
      axis = Axis::kDescendant;
      ++taken;
    }
    const Relation relation = axis == Axis::kSelf         ? Relation::kSelf
                              : axis == Axis::kChild      ? Relation::kChild
                              : axis == Axis::kDescendant ? Relation::kDescendant
                                                          : Relation::kDescendantOrSelf;
    descents.push_back({step, relation, step->args.size()});
  }
  return descents;
}

CursorPtr Planner::from_documents(const Expr& expr) {
  if (expr.op == Op::kPath) {
    size_t taken = 0;
    const Few<Descent> descents = descents_of(expr.args_from(1), taken);
    const bool ends_in_leaf = taken + 1 < expr.args.size() && is_leaf_step(expr.arg(taken + 1));
    return from(kNoPath, descents, ends_in_leaf ? &expr.arg(taken + 1) : nullptr);
  }
  Few<CursorPtr> sides;
  for (const ExprPtr& side : expr.args) sides.push_back(from_documents(*side));
  if (expr.op == Op::kUnion) return labelled(any_of(std::move(sides)), [] { return "union"; });
  if (expr.op == Op::kExcept) {
    return labelled(but_not(access_, std::move(sides[0]), std::move(sides[1])), [] { return "except"; });
  }
  if (sides[1]->estimate.cost < sides[0]->estimate.cost) std::swap(sides[0], sides[1]);
  return labelled(all_of(access_, std::move(sides)), [] { return "intersect"; });
}

CursorPtr Planner::from(PathId context, std::span<const Descent> descents, const Expr* leaf) {
  std::optional<PathSet> start;
  if (context != kNoPath) start.emplace(index_.size()).add(context);
  Few<Paths> paths;
  paths.reserve(descents.size());
  for (const Descent& descent : descents) {
    paths.push_back(below(!paths.empty() ? paths.back().get() : start ? &*start : nullptr, descent));
    if (paths.back()->empty()) {
      return labelled(no_elements(),
                      [&] { return "no path leads to " + describe(*descent.step, evaluator_.program()); });
    }
  }
  for (size_t i = paths.size() - 1; i > 0; --i) {
    if (descents[i - 1].predicates > 0) paths[i - 1] = narrowed(paths[i - 1], descents[i].relation, *paths[i]);
  }

  // Steps without conditions need no cursor: an element's path already tells its ancestors' names.
  CursorPtr outer;
  for (size_t i = 0; i < descents.size(); ++i) {
    const Relation relation = descents[i].relation;
    CursorPtr own =
        step(descents[i], paths[i], leaf != nullptr && i + 1 == descents.size() ? having(*leaf, paths[i]) : nullptr);
    if (!outer) {
      outer = std::move(own);
      continue;
    }
    if (!own) own = all(paths[i]);
    if (relation == Relation::kSelf) {
      Few<CursorPtr> conditions;
      conditions.push_back(std::move(own));
      conditions.push_back(std::move(outer));
      outer = all_of(access_, std::move(conditions));
      continue;
    }
    const Estimate& above = outer->estimate;
    const Estimate& inner = own->estimate;
    const double share = std::min(1.0, above.count / static_cast<double>(index_.count(*paths[i - 1])));
    const bool outer_leads = above.cost + share * inner.cost <= inner.cost + inner.count * (above.probe + 1);
    outer = labelled(contained_in(access_, std::move(own), relation, std::move(outer), paths[i - 1], outer_leads), [&] {
      return outer_leads
                 ? "descend from the first to its " + std::string(relation_name(relation)) + " among the second"
                 : "keep those of the first that are " + std::string(relation_name(relation)) + " of the second";
    });
  }
  return outer ? std::move(outer) : all(paths.back());
}

std::vector<PathId> Planner::paths_of(std::span<const Descent> descents, const Expr* leaf) {
  Paths paths;
  for (const Descent& descent : descents) paths = below(paths.get(), descent);
  return value_paths(*paths, leaf);
}

Paths Planner::below(const PathSet* from, const Descent& descent) {
  auto result = make_recycled<PathSet>(index_.size());
  const Relation relation = descent.relation;
  if (relation == Relation::kChild && !descent.step->test.has_name()) {
    const auto add_children = [&](PathId parent) {
      for (const PathId path : index_.below(parent)) {
        if (!index_[path].is_attribute) result->add(path);
      }
    };
    if (from == nullptr) add_children(kNoPath);
    if (from != nullptr) std::for_each(from->begin(), from->end(), add_children);
    return result;
  }
  const auto is_start = [&](PathId path) {
    return path == kNoPath ? from == nullptr : from != nullptr && from->contains(path);
  };
  for (const PathId path : access_.passing(descent.step->test)) {
    access_.deadline().tick();
    bool reached = (relation == Relation::kSelf || relation == Relation::kDescendantOrSelf) && is_start(path);
    for (PathId above = path; !reached && relation != Relation::kSelf && above != kNoPath;) {
      above = index_[above].parent;
      reached = is_start(above);
      if (relation == Relation::kChild) break;
    }
    if (reached) result->add(path);
  }
  return result;
}

/// Those of `paths` that lead on to one of `inner`.
Paths Planner::narrowed(const Paths& paths, Relation relation, const PathSet& inner) const {
  if (paths->size() == 1 || relation == Relation::kSelf) return paths;
  auto result = make_recycled<PathSet>(index_.size());
  for (const PathId path : inner) {
    PathId above = relation == Relation::kDescendantOrSelf ? path : index_[path].parent;
    for (; above != kNoPath; above = relation == Relation::kChild ? kNoPath : index_[above].parent) {
      if (paths->contains(above)) result->add(above);
    }
  }
  return result;
}

CursorPtr Planner::step(const Descent& descent, const Paths& paths, CursorPtr also) {
  const Expr& step = *descent.step;
  const size_t leading = std::min(descent.predicates, leading_predicates(step));
  Few<const Expr*> predicates;
  predicates.reserve(leading);
  for (size_t i = 0; i < leading; ++i) predicates.push_back(&step.arg(i));
  Few<CursorPtr> conditions;
  if (CursorPtr shortcut = refined(predicates, paths)) conditions.push_back(std::move(shortcut));
  if (CursorPtr candidates = between(predicates, paths)) conditions.push_back(std::move(candidates));
  for (const Expr* predicate : predicates) {
    if (!conditions.empty() && conditions.back()->is_empty()) break;
    conditions.push_back(condition(*predicate, {}, paths));
  }
  if (also) conditions.push_back(std::move(also));
  if (leading == descent.predicates) return conditions.empty() ? nullptr : both(paths, std::move(conditions));
  return by_position(step, *paths, both(paths, std::move(conditions)));
}

std::string Planner::names(const PathSet& paths) const {
  std::string text;
  for (PathId path = paths.empty() ? kNoPath : *paths.begin(); path != kNoPath; path = index_[path].parent) {
    text.insert(0, "/" + std::string(index_[path].name.qualified));
  }
  return paths.size() > 1 ? text + " and " + std::to_string(paths.size() - 1) + " more" : text;
}

CursorPtr Planner::all(const Paths& paths) {
  return labelled(on_paths(access_, paths, evaluator_.query().strategy == PathStrategy::kHybrid),
                  [&] { return "all of " + names(*paths); });
}

/// Lets the condition lead that makes the whole cheapest. Walking the paths and only asking may be cheaper still.
CursorPtr Planner::both(const Paths& paths, Few<CursorPtr> conditions) {
  const PathStrategy strategy = evaluator_.query().strategy;
  double probes = 0;
  for (CursorPtr& condition : conditions) {
    if (condition->is_empty()) return std::move(condition);
    probes += condition->estimate.probe;
  }
  if (conditions.size() > 1) {
    std::stable_sort(conditions.begin(), conditions.end(),
                     [](const CursorPtr& a, const CursorPtr& b) { return a->estimate.probe < b->estimate.probe; });
  }
  const auto cost_if_leading = [&](const CursorPtr& condition) {
    const Estimate& estimate = condition->estimate;
    const double cost = estimate.cost + estimate.count * (probes - estimate.probe);
    return strategy == PathStrategy::kIndex && !estimate.from_index ? cost + 1e15 : cost;
  };
  const auto leader =
      std::min_element(conditions.begin(), conditions.end(),
                       [&](const CursorPtr& a, const CursorPtr& b) { return cost_if_leading(a) < cost_if_leading(b); });
  const double cost_of_walking = static_cast<double>(index_.count(*paths)) * (probes + 1);
  if (leader == conditions.end() || strategy == PathStrategy::kHybrid ||
      (strategy == PathStrategy::kAutomatic && (*leader)->estimate.from_index &&
       cost_of_walking < cost_if_leading(*leader))) {
    conditions.insert(conditions.begin(), all(paths));
  } else {
    std::rotate(conditions.begin(), leader, leader + 1);
  }
  return labelled(all_of(access_, std::move(conditions)), [] { return "those of the first that pass the others"; });
}

CursorPtr Planner::condition(const Expr& predicate, Subject subject, const Paths& paths) {
  CursorPtr cursor = indexed(predicate, subject, paths);
  return cursor ? std::move(cursor) : evaluated(predicate, subject, all(paths));
}

CursorPtr Planner::evaluated(const Expr& predicate, Subject subject, CursorPtr candidates) {
  const auto test = [&evaluator = evaluator_, &access = access_, &predicate, slot = subject.slot](NodeId node) {
    const Item element = access.element(node);
    if (slot != kNoSlot) evaluator.bind(slot, element);
    return evaluator.truth(predicate, {&element});
  };
  return labelled(filtered(access_, std::move(candidates), kPredicateCost, 0.5, test),
                  [&] { return "evaluate " + describe(predicate, evaluator_.program()); });
}

bool Planner::is_constant(const Expr& expr, Subject subject) {
  return !expr.has(kUsesFocus) && (subject.slot == kNoSlot || !expr.free[subject.slot]);
}

/// Null if the index has no say in the predicate.
CursorPtr Planner::indexed(const Expr& predicate, Subject subject, const Paths& paths) {
  if (predicate.op == Op::kBind) return indexed(predicate.arg(0), {predicate.slot, subject.leaf}, paths);
  if (predicate.op == Op::kCompare || predicate.op == Op::kValueCompare) return comparison(predicate, subject, paths);
  if (predicate.op == Op::kContains) return full_text(predicate, subject, paths);
  // What follows holds of an element, not of any one of its attributes or texts.
  if (subject.leaf != nullptr) return nullptr;
  if (is_constant(predicate, subject)) return evaluator_.truth(predicate, {}) ? all(paths) : no_elements();
  if (predicate.is_call("starts-with")) return starts_with(predicate, subject, paths);
  if (predicate.op == Op::kAnd || predicate.op == Op::kOr) {
    Few<CursorPtr> operands;
    for (const ExprPtr& operand : predicate.args) operands.push_back(condition(*operand, subject, paths));
    if (predicate.op == Op::kAnd) return both(paths, std::move(operands));
    return labelled(any_of(std::move(operands)), [] { return "any of"; });
  }
  const bool negates = predicate.is_call("not") || predicate.is_call("empty");
  if (!negates && predicate.op != Op::kBoolean && !predicate.is_call("exists")) return nullptr;
  const Expr& operand = predicate.arg(0);
  CursorPtr found = operand.yield == Yield::kNodes ? relative(operand, subject, paths, nullptr) : nullptr;
  if (operand.yield == Yield::kBoolean && !predicate.is_call("empty") && !predicate.is_call("exists")) {
    found = indexed(operand, subject, paths);
  }
  if (!found || !negates) return found;
  return labelled(but_not(access_, all(paths), std::move(found)), [] { return "the first but not the second"; });
}

/// The elements from which a relative path leads to a target, or without one, to anything.
CursorPtr Planner::relative(const Expr& expr, Subject subject, const Paths& paths, const Target* target) {
  if (expr.op == Op::kData) return relative(expr.arg(0), subject, paths, target);
  const auto is_subject = [&](const Expr& start) {
    return subject.slot == kNoSlot ? start.op == Op::kContext : start.op == Op::kVariable && start.slot == subject.slot;
  };
  if (is_subject(expr)) return target != nullptr ? (*target)(paths, subject.leaf) : all(paths);
  if (subject.leaf != nullptr) return nullptr;
  if (expr.op == Op::kUnion || (expr.op == Op::kSequence && !expr.args.empty())) {
    Few<CursorPtr> sides;
    for (const ExprPtr& side : expr.args) {
      if (!sides.emplace_back(relative(*side, subject, paths, target))) return nullptr;
    }
    return labelled(any_of(std::move(sides)), [] { return "any of"; });
  }
  if (expr.op != Op::kPath || !is_subject(expr.arg(0))) return nullptr;
  const Exprs steps = expr.args_from(1);
  const auto reads_subject = [&](const ExprPtr& step) { return subject.slot != kNoSlot && step->free[subject.slot]; };
  size_t taken = 0;
  const Few<Descent> descents = descents_of(steps, taken);
  const Expr* leaf = taken + 1 == steps.size() && is_leaf_step(*steps.back()) ? steps.back().get() : nullptr;
  if ((leaf == nullptr && taken < steps.size()) || (leaf != nullptr && target != nullptr && !leaf->args.empty()) ||
      std::any_of(steps.begin(), steps.end(), reads_subject)) {
    return nullptr;
  }

  Few<Paths> reached{paths};
  for (const Descent& descent : descents) {
    reached.push_back(below(reached.back().get(), descent));
    if (reached.back()->empty())
      return labelled(no_elements(), [&] { return "no path leads to " + describe(expr, evaluator_.program()); });
  }
  CursorPtr cursor = target != nullptr ? (*target)(reached.back(), leaf)
                     : leaf != nullptr ? having(*leaf, reached.back())
                                       : all(reached.back());
  for (size_t i = descents.size(); cursor && i > 0; --i) {
    const Descent& descent = descents[i - 1];
    if (descent.predicates > 0) cursor = step(descent, reached[i], std::move(cursor));
    cursor = labelled(containing(access_, reached[i - 1], descent.relation, std::move(cursor)),
                      [&] { return "climb to " + names(*reached[i - 1]); });
  }
  return cursor;
}

/// The elements from which a step selects an attribute or text.
CursorPtr Planner::having(const Expr& leaf, const Paths& paths) {
  CursorPtr found = leading_predicates(leaf) > 0 ? indexed(leaf.arg(0), {kNoSlot, &leaf}, paths) : nullptr;
  if (found && leaf.args.size() == 1) return found;
  if (!found) found = leaf.axis() == Axis::kAttribute ? with_attributes(value_paths(*paths, &leaf)) : all(paths);
  if (leaf.axis() == Axis::kAttribute && leaf.args.empty()) return found;
  const auto test = [&evaluator = evaluator_, &access = access_, &leaf](NodeId node) {
    if (leaf.args.empty() && access.nodes().has_text(node)) return true;
    return !select(evaluator, leaf, access.element(node), [](const Item& /*selected*/) { return false; });
  };
  return labelled(
      filtered(access_, std::move(found), leaf.args.empty() ? 1 : kTextCost, leaf.args.empty() ? 1 : 0.5, test),
      [&] { return "with " + describe(leaf, evaluator_.program()); });
}

}  // namespace mopsus::path
