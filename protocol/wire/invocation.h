#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mopsus {

/// Where the user's command was typed.
struct Terminal {
  std::string directory;  ///< The working folder.
  bool out_is_terminal = false;
  bool err_is_terminal = false;
  bool colour = false;  ///< Of standard output.
  uint16_t columns = 80;
};

/// A command on its way to the running node.
struct Invocation {
  std::vector<std::string> arguments;
  Terminal terminal;
};

std::string encode(const Invocation& invocation);

/// Throws UnknownVersion and BadInput.
void decode(std::string_view bytes, Invocation& invocation);

}  // namespace mopsus
