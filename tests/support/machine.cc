#include "tests/support/machine.h"

#include <sys/stat.h>

#include <nlohmann/json.hpp>
#include <stdexcept>

#include "tests/support/locations.h"

namespace mopsus::testing {

Machine::Machine(std::string name) : name_(std::move(name)) { mkdir(files().c_str(), 0700); }

std::string Machine::write(std::string_view relative, std::string_view content) const {
  return home_.write("files/" + std::string(relative), content);
}

void Machine::share() const { output({"index", files(), "--share"}); }

std::unique_ptr<Process> Machine::spawn(const Arguments& arguments, std::string_view input) const {
  Arguments command = {build_dir() + "/mopsus", "--data", data()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return std::make_unique<Process>(command, input, files());
}

Outcome Machine::run(const Arguments& arguments, std::string_view input) const {
  return spawn(arguments, input)->wait();
}

std::string Machine::output(const Arguments& arguments, std::string_view input) const {
  Outcome outcome = run(arguments, input);
  if (outcome.status == 0) return std::move(outcome.out);
  throw std::runtime_error("`mopsus " + arguments.front() + "` on " + name_ + " ended with status " +
                           std::to_string(outcome.status) + ": " + outcome.err);
}

nlohmann::json Machine::json(Arguments arguments) const {
  arguments.insert(arguments.begin() + 1, "--json");
  return nlohmann::json::parse(output(arguments));
}

nlohmann::json Machine::batch(Arguments arguments, const std::vector<std::string>& queries) const {
  std::string input;
  for (const std::string& query : queries) input += query + '\n';
  arguments.insert(arguments.end(), {"--json", "--batch", "-"});
  const std::string lines = output(arguments, input);
  nlohmann::json answers = nlohmann::json::array();
  for (size_t begin = 0, end = 0; (end = lines.find('\n', begin)) != std::string::npos; begin = end + 1) {
    answers.push_back(nlohmann::json::parse(lines.substr(begin, end - begin)));
  }
  return answers;
}

void Machine::start(const std::string& command, const Arguments& arguments) {
  Arguments all = {command, "--name", name_, "--listen", "127.0.0.1:0", "--http", "off"};
  all.insert(all.end(), arguments.begin(), arguments.end());
  daemon_ = spawn(all);
  const auto ready = [this] { return daemon_->out().starts_with("ready"); };
  eventually([&] { return ready() || daemon_->ended(); });
  if (!ready()) throw std::runtime_error(name_ + " did not get ready: " + daemon_->err());
}

Outcome Machine::stop(int signal) {
  daemon_->signal(signal);
  return daemon_->wait();
}

std::string Machine::invite() const {
  const std::string line = output({"invite"});
  return line.substr(0, line.find('\n'));
}

bool Machine::comes_to_see(const std::string& member, std::string_view state) const {
  return eventually([&] {
    const nlohmann::json answer = json({"peers"});
    for (const nlohmann::json& peer : answer.at("peers")) {
      if (peer.at("name") == member) return peer.at("state") == state;
    }
    return state == "gone";
  });
}

}  // namespace mopsus::testing
