#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mopsus::router {

/// Up to 63 bytes of letters, digits, inner spaces and ".-_'", and not starting with a dash. Any script will do.
bool is_valid_name(std::string_view name);

/// Throws UsageError, with the rule, for a name that is not valid.
void check_name(std::string_view name);

/// This machine's host name without its domain, made valid.
std::string default_name();

/// The folder that holds a member's key, name and member list.
std::string cluster_folder(const std::string& data_dir);

/// The name under which this data folder last ran or joined. It has a file of its own, as every search needs it.
std::optional<std::string> stored_name(const std::string& data_dir);
void store_name(const std::string& data_dir, const std::string& name);

}  // namespace mopsus::router
