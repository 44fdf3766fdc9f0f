// The only file that includes CLI11, which is slow to compile.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "node/cli/registry.h"
#include "protocol/base/error.h"

namespace mopsus::cli {
namespace {

using Kind = Options::Kind;

/// Sets the flags and options among `arguments`, and gives the rest. CLI11 never sees positional arguments as such,
/// since it would take the query `-draft` for flags and `[1,2]` for a list.
std::vector<std::string> take_options(const Options& options, std::vector<std::string> arguments) {
  const auto dashed = [](const std::string& argument) { return argument.starts_with("--"); };
  if (std::none_of(arguments.begin(), arguments.end(), dashed)) return arguments;
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<std::pair<const Options::Entry*, const CLI::Option*>> declared;
  for (const Options::Entry& entry : options.entries()) {
    const std::string name = "--" + std::string(entry.name);
    const auto mentions = [&](const std::string& argument) { return argument.starts_with(name); };
    if (entry.is_positional() || std::none_of(arguments.begin(), arguments.end(), mentions)) continue;
    CLI::Option* option =
        entry.kind == Kind::kFlag ? app.add_flag(name)->disable_flag_override() : app.add_option(name);
    declared.emplace_back(&entry, option->allow_extra_args(false)->take_all());
  }
  std::reverse(arguments.begin(), arguments.end());
  app.parse(arguments);
  for (const auto& [entry, option] : declared) {
    for (const std::string& value : option->results()) entry->set(entry->kind == Kind::kFlag ? "true" : value);
  }
  return app.remaining();
}

void set_positionals(const Options& options, const std::vector<std::string>& values) {
  auto value = values.begin();
  for (const Options::Entry& entry : options.entries()) {
    if (!entry.is_positional()) continue;
    if (value == values.end() && entry.need == Options::Need::kRequired) {
      throw UsageError(std::string(entry.name) + " is missing");
    }
    while (value != values.end()) {
      entry.set(*value++);
      if (entry.kind == Kind::kArgument) break;
    }
  }
  if (value != values.end()) throw UsageError("'" + *value + "' is one argument too many");
}

/// In a query, a dash and a word leaves that word out.
bool takes_query(const Options& options) {
  return std::any_of(options.entries().begin(), options.entries().end(), [](const Options::Entry& entry) {
    return entry.is_positional() && (entry.name == "QUERY" || entry.name == "EXPRESSION");
  });
}

}  // namespace

void parse_arguments(std::string_view command, const Options& options, const std::vector<std::string>& arguments) {
  const auto with_hint = [&](const std::string& message) {
    return UsageError(message + " (see `mopsus " + std::string(command) + " --help`)");
  };
  try {
    const auto dashes = std::find(arguments.begin(), arguments.end(), "--");
    std::vector<std::string> values = take_options(options, {arguments.begin(), dashes});
    for (const std::string& value : values) {
      if (value.starts_with("--") || (value.size() > 1 && value.front() == '-' && !takes_query(options))) {
        throw UsageError("there is no flag " + value);
      }
    }
    if (dashes != arguments.end()) values.insert(values.end(), dashes + 1, arguments.end());
    set_positionals(options, values);
  } catch (const CLI::ParseError& error) {
    throw with_hint(error.what());
  } catch (const UsageError& error) {
    throw with_hint(error.what());
  }
}

}  // namespace mopsus::cli
