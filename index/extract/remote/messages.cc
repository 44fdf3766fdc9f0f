#include "index/extract/remote/messages.h"

#include <sys/mman.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include "index/extract/tree/recording.h"

namespace mopsus::extract {
namespace {

/// A message of one buffer, with room for one descriptor.
struct Envelope {
  Envelope(char* bytes, size_t size) : vector{bytes, size} {
    header.msg_iov = &vector;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof control;
  }

  iovec vector;
  msghdr header{};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
};

bool receive_all(int socket, std::string& bytes) {
  for (size_t filled = 0; filled < bytes.size();) {
    const ssize_t got = ::recv(socket, bytes.data() + filled, bytes.size() - filled, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    filled += got > 0 ? static_cast<size_t>(got) : 0;
  }
  return true;
}

}  // namespace

void append_frame(std::string& out, Frame kind, std::string_view payload) {
  out += static_cast<char>(kind);
  const auto size = static_cast<uint32_t>(payload.size());
  out.append(reinterpret_cast<const char*>(&size), sizeof size).append(payload);
}

size_t frame_size(std::string_view header) {
  uint32_t size = 0;
  std::memcpy(&size, header.data() + 1, sizeof size);
  return size;
}

bool send_all(int socket, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    bytes.remove_prefix(sent > 0 ? static_cast<size_t>(sent) : 0);
  }
  return true;
}

bool send_request(int socket, const Request& request, int file) {
  const Options& options = request.options;
  const Limits& limits = options.limits;
  std::string payload;
  for (const uint64_t number :
       {kWorkerProtocol, request.size, uint64_t{options.ocr}, uint64_t{limits.archive_depth},
        uint64_t{limits.archive_members}, limits.unpacked_bytes, uint64_t{limits.unpack_ratio}, limits.worker_memory}) {
    put_number(payload, number);
  }
  for (const std::string* text : {&request.uri, &request.charset, &options.ocr_languages, &options.scratch_folder})
    put_string(payload, *text);
  std::string frame;
  append_frame(frame, Frame::kRequest, payload);

  Envelope envelope(frame.data(), 1);
  cmsghdr* rights = CMSG_FIRSTHDR(&envelope.header);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof file);
  std::memcpy(CMSG_DATA(rights), &file, sizeof file);
  return ::sendmsg(socket, &envelope.header, MSG_NOSIGNAL) == 1 && send_all(socket, std::string_view(frame).substr(1));
}

bool receive_request(int socket, Request& request, Descriptor& file) {
  char kind = 0;
  Envelope envelope(&kind, 1);
  if (::recvmsg(socket, &envelope.header, MSG_CMSG_CLOEXEC) != 1) return false;
  const cmsghdr* rights = CMSG_FIRSTHDR(&envelope.header);
  if (rights == nullptr || rights->cmsg_type != SCM_RIGHTS) return false;
  int number = -1;
  std::memcpy(&number, CMSG_DATA(rights), sizeof number);
  file = Descriptor(number);

  std::string bytes(kFrameHeaderSize - 1, '\0');
  if (!receive_all(socket, bytes)) return false;
  bytes.resize(frame_size(kind + bytes));
  if (!receive_all(socket, bytes)) return false;

  std::string_view payload = bytes;
  if (take_number(payload) != kWorkerProtocol) return false;
  Options& options = request.options;
  request.size = take_number(payload);
  options.ocr = take_number(payload) != 0;
  options.limits.archive_depth = static_cast<uint32_t>(take_number(payload));
  options.limits.archive_members = static_cast<uint32_t>(take_number(payload));
  options.limits.unpacked_bytes = take_number(payload);
  options.limits.unpack_ratio = static_cast<uint32_t>(take_number(payload));
  options.limits.worker_memory = take_number(payload);
  for (std::string* text : {&request.uri, &request.charset, &options.ocr_languages, &options.scratch_folder})
    *text = take_string(payload);
  return true;
}

Descriptor memory_file(std::string_view bytes) {
  Descriptor file(::memfd_create("mopsus", MFD_CLOEXEC));
  if (!file) throw Unavailable("cannot make a scratch file: " + system_message(errno));
  write_all(file.get(), bytes);
  return file;
}

}  // namespace mopsus::extract
