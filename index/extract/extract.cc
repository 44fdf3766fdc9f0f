#include "index/extract/extract.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>

#include "index/extract/file.h"
#include "index/extract/formats/registry.h"

namespace mopsus::extract {
namespace {

/// Files up to this size are read in one call.
constexpr uint64_t kSmallFile = uint64_t{256} << 10;

std::vector<Problem> extract(const Input& input, const Origin& origin, DocumentSink& sink, const Options& options) {
  Job job{.options = options, .readers = host_readers(), .outer_size = input.size()};
  File(job, input, origin, sink).read();
  return std::move(job.problems);
}

std::vector<Problem> name_only(std::string_view uri, DocumentSink& sink, const std::string& reason, Retry retry) {
  sink.begin_document({.uri = uri, .format = "file"});
  sink.end_document();
  return {{std::string(uri), reason, retry}};
}

}  // namespace

std::vector<Problem> extract_file(const std::string& path, std::string_view uri, DocumentSink& sink,
                                  const Options& options) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!file) return name_only(uri, sink, "cannot open the file: " + system_message(errno), Retry::kNextTime);
  return extract_descriptor(file.get(), path, uri, sink, options);
}

std::vector<Problem> extract_descriptor(int descriptor, const std::string& path, std::string_view uri,
                                        DocumentSink& sink, const Options& options) {
  struct stat status {};
  if (::fstat(descriptor, &status) != 0) {
    return name_only(uri, sink, "cannot read the file: " + system_message(errno), Retry::kNextTime);
  }
  if (!S_ISREG(status.st_mode)) return name_only(uri, sink, "it is not a regular file", Retry::kWhenChanged);

  Input input(descriptor, static_cast<uint64_t>(status.st_size));
  thread_local std::string buffer;
  try {
    if (input.size() <= kSmallFile) input = Input(input.read(0, kSmallFile, buffer));
  } catch (const Unavailable& error) {
    return name_only(uri, sink, error.what(), Retry::kNextTime);
  }
  return extract(input, {.uri = uri, .path = path}, sink, options);
}

std::vector<Problem> extract_bytes(std::string_view bytes, std::string_view uri, DocumentSink& sink,
                                   const Options& options, const std::string& path, std::string_view charset) {
  return extract(Input(bytes), {.uri = uri, .path = path, .charset = charset}, sink, options);
}

}  // namespace mopsus::extract
