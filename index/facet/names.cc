#include "index/facet/names.h"

#include <strings.h>

#include <algorithm>
#include <vector>

namespace mopsus::facet {
namespace {

/// As in keyword queries, an alias takes no heed of ASCII case or of a prefix.
bool is_alias_of(const Alias& alias, std::string_view name) {
  const auto same = [&](std::string_view spelling) {
    return spelling.size() == alias.name.size() &&
           strncasecmp(spelling.data(), alias.name.data(), spelling.size()) == 0;
  };
  return same(name) || same(Name{name}.local());
}

/// The name, and all that it answers for, the nearest first.
std::vector<std::string_view> answered_names(std::string_view name, const Tuning& tuning) {
  std::vector<std::string_view> names = {name};
  for (size_t i = 0; i < names.size(); ++i) {
    for (const Alias& alias : tuning.aliases) {
      if (is_alias_of(alias, names[i]) && std::count(names.begin(), names.end(), alias.answers_for) == 0) {
        names.push_back(alias.answers_for);
      }
    }
  }
  return names;
}

}  // namespace

bool answers_to_step(const Path& path, std::string_view step, const Tuning& tuning) {
  if (path.is_attribute != step.starts_with('@')) return false;
  if (path.is_attribute) step.remove_prefix(1);
  if (tuning.aliases.empty()) return path.name.qualified == step;
  const std::vector<std::string_view> names = answered_names(path.name.qualified, tuning);
  return std::count(names.begin(), names.end(), step) > 0;
}

std::string shown_step(const Path& path, const Tuning& tuning) {
  std::string step = path.is_attribute ? "@" : "";
  return step += answered_names(path.name.qualified, tuning).back();
}

std::string aliases_key(const Tuning& tuning) {
  std::string key;
  for (const Alias& alias : tuning.aliases) key += alias.name + '\0' + alias.answers_for + '\0';
  return key + '\n';
}

}  // namespace mopsus::facet
