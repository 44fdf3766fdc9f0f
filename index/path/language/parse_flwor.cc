#include <algorithm>

#include "index/path/language/parser.h"
#include "index/path/value/error.h"

namespace mopsus::path {

ExprPtr Parser::flwor() {
  ExprPtr result = make(Op::kFlwor, in_.position());
  const size_t outer_variables = variables_.size();
  for (Nesting nesting(*this);; nesting.deepen()) {
    const uint32_t position = in_.position();
    if (in_.sees({"for", "tumbling"}) || in_.sees({"for", "sliding"})) unsupported("a window clause");
    if (in_.take("for")) {
      for_clause(*result, false);
    } else if (in_.take("let")) {
      let_clause(*result);
    } else if (in_.take("where")) {
      result->args.push_back(make(Op::kWhere, position, single()));
    } else if (in_.take({"group", "by"})) {
      group_clause(*result, outer_variables);
    } else if (in_.take({"order", "by"}) || in_.take({"stable", "order", "by"})) {
      order_clause(*result);
    } else if (in_.take("count")) {
      result->args.push_back(make(Op::kCount, position));
      result->args.back()->slot = bind(variable_name());
    } else {
      break;
    }
  }
  in_.expect("return");
  result->args.push_back(single());
  variables_.resize(outer_variables);
  return result;
}

void Parser::for_clause(Expr& flwor, bool quantified) {
  do {
    const uint32_t position = in_.position();
    const std::string name = variable_name();
    ExprPtr type = declared_type(Op::kTreat);
    if (in_.sees({"allowing"})) unsupported("allowing empty");
    const std::string place = !quantified && in_.take("at") ? variable_name() : "";
    const std::string score = !quantified && in_.take("score") ? variable_name() : "";
    if (name == place || name == score || (place == score && !place.empty())) {
      fail("XQST0089", "one for clause binds the same variable twice", position);
    }
    in_.expect("in");
    ExprPtr source = single();
    ExprPtr scored = score.empty() ? nullptr : copy_of(*source);
    if (type) {
      const uint32_t at = source->position;
      source = make(Op::kMap, at, std::move(source), apply(std::move(type), make(Op::kContext, at)));
    }
    const Slot slot = bind(name);
    flwor.args.push_back(make_binding(Op::kFor, slot, std::move(source)));
    if (!place.empty()) flwor.args.back()->second_slot = bind(place);
    if (scored) {
      // The second operand names the item to score; rewrite/scores.cc makes the two one expression.
      ExprPtr value = make(Op::kScore, position, std::move(scored), make_variable(slot, position));
      flwor.args.push_back(make_binding(Op::kLet, bind(score), std::move(value)));
    }
  } while (in_.take(","));
}

void Parser::let_clause(Expr& flwor) {
  do {
    const uint32_t position = in_.position();
    const bool scored = in_.take("score");
    const std::string name = variable_name();
    ExprPtr type = scored ? make(Op::kScore, position) : declared_type(Op::kTreat);
    in_.expect(":=");
    ExprPtr value = apply(std::move(type), single());
    flwor.args.push_back(make_binding(Op::kLet, bind(name), std::move(value)));
  } while (in_.take(","));
}

void Parser::group_clause(Expr& flwor, size_t first_variable) {
  ExprPtr group = make(Op::kGroup, in_.position());
  do {
    const uint32_t position = in_.position();
    const std::string name = variable_name();
    ExprPtr value;
    if (in_.take(":=")) {
      value = single();
    } else {
      const auto is_named = [&](const Variable& known) { return known.name == name; };
      if (std::none_of(variables_.begin() + static_cast<ptrdiff_t>(first_variable), variables_.end(), is_named)) {
        fail("XQST0094", "$" + name + " is not bound by an earlier clause of this expression", position);
      }
      value = make_variable(variable(name, position), position);
    }
    collation();
    group->slots.push_back(bind(name));
    flwor.args.push_back(make_binding(Op::kLet, group->slots.back(), make(Op::kData, position, std::move(value))));
  } while (in_.take(","));
  flwor.args.push_back(std::move(group));
}

void Parser::order_clause(Expr& flwor) {
  ExprPtr order = make(Op::kOrder, in_.position());
  do {
    const uint32_t position = in_.position();
    ExprPtr key = make(Op::kOrderKey, position, single());
    if (!in_.take("ascending") && in_.take("descending")) key->code |= kDescending;
    if (!in_.take({"empty", "least"}) && (in_.take({"empty", "greatest"}) || empty_greatest_))
      key->code |= kEmptyGreatest;
    collation();
    order->args.push_back(std::move(key));
  } while (in_.take(","));
  flwor.args.push_back(std::move(order));
}

ExprPtr Parser::quantified() {
  const uint32_t position = in_.position();
  const bool every = !in_.take("some") && in_.take("every");
  const size_t outer_variables = variables_.size();
  ExprPtr some = make(Op::kSome, position);
  for_clause(*some, true);
  in_.expect("satisfies");
  ExprPtr condition = single();
  variables_.resize(outer_variables);
  some->args.push_back(
      make(Op::kWhere, position, every ? make_call("not", position, std::move(condition)) : std::move(condition)));
  return every ? make_call("not", position, std::move(some)) : std::move(some);
}

ExprPtr Parser::conditional() {
  ExprPtr result = make(Op::kIf, in_.position());
  in_.take({"if", "("});
  result->args.push_back(expression());
  in_.expect(")");
  in_.expect("then");
  result->args.push_back(single());
  in_.expect("else");
  result->args.push_back(single());
  return result;
}

/// Both kinds of switch become a let clause and a chain of conditionals.
ExprPtr Parser::switch_cases(bool by_type) {
  const uint32_t position = in_.position();
  in_.take({by_type ? "typeswitch" : "switch", "("});
  ExprPtr operand = by_type ? expression() : make(Op::kData, position, expression());
  in_.expect(")");
  const Slot slot = program_.add_variable("switch", position);
  ExprPtr result = make(Op::kFlwor, position, make_binding(Op::kLet, slot, std::move(operand)));
  Expr* open = result.get();
  const size_t outer_variables = variables_.size();
  Nesting nesting(*this);
  while (in_.take("case")) {
    nesting.deepen();
    if (by_type && in_.sees({"$"})) {
      variables_.push_back({variable_name(), slot});
      in_.expect("as");
    }
    ExprPtr matches = make(Op::kOr, position);
    do {
      matches->args.push_back(by_type ? apply(sequence_type(Op::kInstanceOf), make_variable(slot, position))
                                      : make_call("deep-equal", position, make_variable(slot, position),
                                                  make(Op::kData, position, single())));
    } while (in_.take(by_type ? "|" : "case"));
    in_.expect("return");
    open = open->args.emplace_back(make(Op::kIf, position, std::move(matches), single())).get();
    variables_.resize(outer_variables);
  }
  in_.expect("default");
  if (by_type && in_.sees({"$"})) variables_.push_back({variable_name(), slot});
  in_.expect("return");
  open->args.push_back(single());
  variables_.resize(outer_variables);
  return result;
}

}  // namespace mopsus::path
