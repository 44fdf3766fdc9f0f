#include "protocol/wire/invocation.h"

#include "protocol/base/error.h"
#include "protocol/wire/codec.h"
#include "protocol/wire/invocation.capnp.h"

namespace mopsus {
namespace {

constexpr uint32_t kInvocationVersion = 1;

}  // namespace

std::string encode(const Invocation& invocation) {
  return wire::build<schema::Invocation>([&](auto out) {
    out.setVersion(kInvocationVersion);
    auto arguments = out.initArguments(invocation.arguments.size());
    for (unsigned i = 0; i < arguments.size(); ++i) arguments.set(i, wire::data(invocation.arguments[i]));
    out.setDirectory(wire::data(invocation.terminal.directory));
    out.setOutIsTerminal(invocation.terminal.out_is_terminal);
    out.setErrIsTerminal(invocation.terminal.err_is_terminal);
    out.setColour(invocation.terminal.colour);
    out.setColumns(invocation.terminal.columns);
  });
}

void decode(std::string_view bytes, Invocation& invocation) {
  wire::parse<schema::Invocation>(bytes, [&](auto in) {
    if (in.getVersion() != kInvocationVersion) {
      throw UnknownVersion("the running node is of another version of Mopsus than this command; restart the node");
    }
    for (const auto argument : in.getArguments()) invocation.arguments.push_back(wire::string(argument));
    invocation.terminal = {wire::string(in.getDirectory()), in.getOutIsTerminal(), in.getErrIsTerminal(),
                           in.getColour(), in.getColumns()};
  });
}

}  // namespace mopsus
