#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "index/path/evaluate/evaluator.h"
#include "index/path/plan/cursor.h"

namespace mopsus::path {

class Refinement;

/// One step of a path that goes down to elements, with "//" folded in.
struct Descent {
  const Expr* step;
  Relation relation;
  size_t predicates;  ///< How many of the step's predicates the plan takes care of.
};

/// The steps at the start of `steps` that a plan can take. `taken` counts them as they were written.
Few<Descent> descents_of(Exprs steps, size_t& taken);

/// Whether a step selects attributes or texts of its context, for which the index knows that element.
bool is_leaf_step(const Expr& step);

/// Makes the cursors for one segment. Names are resolved in its path summary, so the cursors compare numbers only.
/// Its methods are spread over planner.cc, by_position.cc, values.cc, prefixes.cc, words.cc and refinement.cc.
class Planner {
 public:
  using Refinements = std::span<const Refinement* const>;

  Planner(Evaluator& evaluator, SegmentAccess& access, Refinements refinements, bool explain)
      : evaluator_(evaluator), access_(access), index_(access.paths()), refinements_(refinements), explain_(explain) {}

  /// For a path from the documents, as far as descents_of() takes it; or a union and the like of whole such paths.
  CursorPtr from_documents(const Expr& expr);

  /// For elements below a context element on a path, or if that is kNoPath, below a document.
  CursorPtr from(PathId context, std::span<const Descent> descents, const Expr* leaf);

  /// The paths of the elements that descents from the documents reach, or of the attributes that `leaf` selects there.
  std::vector<PathId> paths_of(std::span<const Descent> descents, const Expr* leaf);

 private:
  /// What a predicate is about: the context item, or a variable that a kBind bound to it. With `leaf`, that is not the
  /// element itself but any of its attributes or texts that this step selects.
  struct Subject {
    Slot slot = kNoSlot;
    const Expr* leaf = nullptr;
  };

  /// Makes the cursor for the elements on some paths where an item passes a test: the element, or one that `leaf`
  /// selects from it. Null if it cannot.
  using Target = FunctionRef<CursorPtr(const Paths&, const Expr* leaf)>;

  // planner.cc
  Paths below(const PathSet* from, const Descent& descent);
  Paths narrowed(const Paths& paths, Relation relation, const PathSet& inner) const;
  /// Null if the step has no conditions.
  CursorPtr step(const Descent& descent, const Paths& paths, CursorPtr also);
  CursorPtr all(const Paths& paths);
  CursorPtr both(const Paths& paths, Few<CursorPtr> conditions);
  CursorPtr condition(const Expr& predicate, Subject subject, const Paths& paths);
  CursorPtr indexed(const Expr& predicate, Subject subject, const Paths& paths);
  CursorPtr evaluated(const Expr& predicate, Subject subject, CursorPtr candidates);
  CursorPtr relative(const Expr& expr, Subject subject, const Paths& paths, const Target* target);
  CursorPtr having(const Expr& leaf, const Paths& paths);
  static bool is_constant(const Expr& expr, Subject subject);
  std::string names(const PathSet& paths) const;

  template <typename Label>
  CursorPtr labelled(CursorPtr cursor, const Label& label) const {
    if (explain_ && cursor && cursor->label.empty()) cursor->label = label();
    return cursor;
  }

  // by_position.cc
  CursorPtr by_position(const Expr& step, const PathSet& paths, CursorPtr candidates);

  // values.cc
  CursorPtr comparison(const Expr& expr, Subject subject, const Paths& paths);
  CursorPtr compared(const Paths& paths, const Expr* leaf, Comparison comparison, const Sequence& values);
  CursorPtr equal_by_words(const Paths& paths, const Expr* leaf, std::string_view value);
  CursorPtr equal_by_hash(const Paths& paths, const Sequence& values);
  /// The paths that hold the values: those of the attributes that `leaf` selects, or else `paths`.
  std::vector<PathId> value_paths(const PathSet& paths, const Expr* leaf);
  CursorPtr with_attributes(std::vector<PathId> attributes);

  // prefixes.cc. Each gives null if the index has no say.
  CursorPtr with_start(const Paths& paths, const Expr* leaf, std::string_view start);
  CursorPtr starts_with(const Expr& call, Subject subject, const Paths& paths);
  /// Some more than the elements whose value lies between the bounds that two of the predicates set.
  CursorPtr between(std::span<const Expr* const> predicates, const Paths& paths);

  // words.cc
  struct Search;
  CursorPtr full_text(const Expr& contains, Subject subject, const Paths& paths);
  CursorPtr searched(const std::shared_ptr<Search>& search);
  CursorPtr candidates(const std::shared_ptr<Search>& search, const struct Selector& selector, bool negates,
                       bool& exact);
  CursorPtr with_term(const std::shared_ptr<Search>& search, size_t term);

  // refinement.cc
  /// Uses a refined path for some of the predicates, and takes those that it settles off the list.
  CursorPtr refined(Few<const Expr*>& predicates, const Paths& paths);

  Evaluator& evaluator_;
  SegmentAccess& access_;
  const PathIndex& index_;
  Refinements refinements_;
  bool explain_;
};

/// The cost of reading an element's text, where its block has to be unpacked now and then.
inline constexpr double kTextCost = 200;
/// The cost of reading a value from a table and comparing it.
inline constexpr double kValueCost = 8;

/// Whether the element, or any of the attributes or texts that `leaf` selects from it, has a value that passes.
bool any_value(SegmentAccess& access, NodeId element, const Expr* leaf, FunctionRef<bool(const Item&)> passes);

}  // namespace mopsus::path
