#include "node/cli/process_console.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdlib>
#include <memory>

#include "protocol/base/error.h"

namespace mopsus::cli {
namespace {

constexpr size_t kInputPieceBytes = size_t{256} << 10;
constexpr int kAcceptTimeoutMs = 30'000;

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

Terminal this_terminal() {
  Terminal terminal;
  char directory[PATH_MAX];
  if (getcwd(directory, sizeof directory) != nullptr) terminal.directory = directory;
  terminal.out_is_terminal = isatty(STDOUT_FILENO) != 0;
  terminal.err_is_terminal = isatty(STDERR_FILENO) != 0;
  terminal.colour = terminal.out_is_terminal && environment("NO_COLOR").empty() && environment("TERM") != "dumb";
  winsize size{};
  if (ioctl(terminal.out_is_terminal ? STDOUT_FILENO : STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
    terminal.columns = size.ws_col;
  }
  return terminal;
}

}  // namespace

ProcessConsole::ProcessConsole() : Console(this_terminal()) {}

void ProcessConsole::write_out(std::string_view text) {
  const int failure = write_fully(STDOUT_FILENO, text);
  if (failure == EPIPE) throw Hangup();
  if (failure != 0) throw IoError("cannot write to standard output", failure);
}

void ProcessConsole::write_err(std::string_view text) { write_fully(STDERR_FILENO, text); }

Input ProcessConsole::open(const std::string& path) {
  struct Open {
    std::string name;
    Descriptor file;
    char piece[kInputPieceBytes];
  };
  const std::shared_ptr<Open> input(new Open);
  input->name = path == "-" ? "standard input" : path;
  input->file =
      Descriptor(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!input->file) throw IoError("cannot open " + input->name, errno);
  input_descriptor_ = input->file.get();
  return [this, input] {
    flush();
    return std::string_view(input->piece, read_some(input->file.get(), input->piece, kInputPieceBytes, input->name));
  };
}

void ProcessConsole::serve_input(local::Channel& channel, const local::Frame& request, Input& input) {
  try {
    if (request.kind == local::FrameKind::kOpen) {
      input = open(std::string(request.payload));
      channel.send(local::FrameKind::kData);
      return;
    }
    // The node says nothing while it waits for input, so any news from it is its end.
    pollfd entries[] = {{input_descriptor_, POLLIN, 0}, {channel.descriptor(), POLLIN, 0}};
    poll(entries, 2, -1);
    if (entries[1].revents == 0) channel.send(local::FrameKind::kData, input());
  } catch (const IoError& error) {
    channel.send(local::FrameKind::kFailed, error.what());
  }
}

std::optional<int> ProcessConsole::relay(local::Channel& channel, const std::vector<std::string>& arguments) {
  if (!channel.send(local::FrameKind::kInvocation, encode(Invocation{arguments, terminal()}))) return std::nullopt;
  if (!channel.wait(kAcceptTimeoutMs)) {
    throw TimedOut("this machine's node has not taken the command in 30 s; it may be suspended (resume or restart it)");
  }
  if (!channel.receive()) return std::nullopt;
  Input input;
  while (const std::optional<local::Frame> frame = channel.receive()) {
    switch (frame->kind) {
      case local::FrameKind::kOut:
        out(frame->payload);
        flush();
        break;
      case local::FrameKind::kErr:
        write_err(frame->payload);
        break;
      case local::FrameKind::kOpen:
      case local::FrameKind::kRead:
        serve_input(channel, *frame, input);
        break;
      case local::FrameKind::kExit:
        return frame->payload.empty() ? 1 : static_cast<unsigned char>(frame->payload.front());
      default:
        break;
    }
  }
  throw Error("this machine's node stopped before the command was done; run it again");
}

}  // namespace mopsus::cli
