#include "protocol/base/error.h"
#include "protocol/wire/codec.h"
#include "protocol/wire/path.capnp.h"
#include "protocol/wire/path_calls.h"

namespace mopsus {
namespace {

template <typename Enum, typename Wire>
Enum known(Wire value, Enum last) {
  if (static_cast<uint16_t>(value) > static_cast<uint16_t>(last)) {
    throw UnknownVersion("this member does not know that kind of path query; update Mopsus on it");
  }
  return static_cast<Enum>(value);
}

void write_query(schema::PathQuery::Builder out, const PathQuery& query) {
  out.setText(wire::data(query.text));
  auto variables = out.initVariables(query.variables.size());
  for (unsigned i = 0; i < query.variables.size(); ++i) {
    variables[i].setName(wire::data(query.variables[i].name));
    variables[i].setValue(wire::data(query.variables[i].value));
  }
  out.setWanted(query.wanted);
  out.setStrategy(static_cast<schema::PathQuery::Strategy>(query.strategy));
  out.setStrictNames(query.strict_names);
  out.setXpath1(query.xpath1);
  out.setRefinements(query.refinements);
  out.setCount(query.count);
  out.setXml(query.xml);
  out.setExplain(query.explain);
}

PathQuery read_query(schema::PathQuery::Reader in) {
  PathQuery query{.text = wire::string(in.getText()),
                  .wanted = in.getWanted(),
                  .strategy = known(in.getStrategy(), PathStrategy::kIndex),
                  .strict_names = in.getStrictNames(),
                  .xpath1 = in.getXpath1(),
                  .refinements = in.getRefinements(),
                  .count = in.getCount(),
                  .xml = in.getXml(),
                  .explain = in.getExplain()};
  for (const auto variable : in.getVariables()) {
    query.variables.push_back({wire::string(variable.getName()), wire::string(variable.getValue())});
  }
  return query;
}

}  // namespace

std::string encode(const PathCall& call) {
  return wire::build<schema::PathCall>([&](schema::PathCall::Builder out) {
    out.setKind(static_cast<schema::PathCall::Kind>(call.kind));
    write_query(out.initQuery(), call.query);
    out.setPlanHash(call.plan_hash);
    out.setTask(call.task);
    out.setImports(wire::data(call.imports));
    out.setUri(wire::data(call.uri));
    out.setSkip(call.skip);
    out.setRows(call.rows);
  });
}

void decode(std::string_view bytes, PathCall& call) {
  wire::parse<schema::PathCall>(bytes, [&](schema::PathCall::Reader in) {
    call = {.kind = known(in.getKind(), PathCall::Kind::kRest),
            .query = read_query(in.getQuery()),
            .plan_hash = in.getPlanHash(),
            .task = in.getTask(),
            .imports = wire::string(in.getImports()),
            .uri = wire::string(in.getUri()),
            .skip = in.getSkip(),
            .rows = in.getRows()};
  });
}

std::string encode(const PathPage& reply) {
  return wire::build<schema::PathPage>([&](schema::PathPage::Builder out) {
    out.setBytes(wire::data(reply.bytes));
    out.setContinues(reply.continues);
    out.setMore(reply.more);
    out.setNextUri(wire::data(reply.next_uri));
    out.setNextSkip(reply.next_skip);
    auto plan = out.initPlan(reply.plan.size());
    for (unsigned i = 0; i < reply.plan.size(); ++i) plan.set(i, wire::data(reply.plan[i]));
  });
}

void decode(std::string_view bytes, PathPage& reply) {
  wire::parse<schema::PathPage>(bytes, [&](schema::PathPage::Reader in) {
    reply = {.bytes = wire::string(in.getBytes()),
             .continues = in.getContinues(),
             .more = in.getMore(),
             .next_uri = wire::string(in.getNextUri()),
             .next_skip = in.getNextSkip()};
    for (const auto line : in.getPlan()) reply.plan.push_back(wire::string(line));
  });
}

}  // namespace mopsus
