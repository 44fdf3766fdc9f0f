#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/machine.h"

namespace mopsus::testing {

using Json = nlohmann::json;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

/// The machines of an answer's hits, sorted.
inline std::vector<std::string> nodes_of(const Json& answer) {
  std::vector<std::string> nodes;
  for (const Json& hit : answer.at("hits")) nodes.push_back(hit.at("node"));
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

/// An answer as text, without what may depend on where its documents are.
inline std::string placeless(Json answer) {
  for (const char* field : {"took_us", "partial", "missing", "warnings"}) answer.erase(field);
  for (Json& hit : answer.at("hits")) hit.erase("node");
  return answer.dump(1);
}

/// A running node that shares one memo, which holds "budget" and the machine's name.
class MemoNode : public Machine {
 public:
  explicit MemoNode(const std::string& name, const Machine* inviter = nullptr) : Machine(name) {
    write("memo.xml", "<memo><p>the budget of " + name + "</p></memo>");
    share();
    start_node();
    if (inviter != nullptr) join(*inviter);
  }
};

}  // namespace mopsus::testing
