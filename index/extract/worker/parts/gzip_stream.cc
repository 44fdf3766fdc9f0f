#include "index/extract/worker/parts/gzip_stream.h"

namespace mopsus::extract {
namespace {

constexpr size_t kPieceSize = size_t{64} << 10;
constexpr int kGzipWindow = 16 + MAX_WBITS;

}  // namespace

GzipStream::GzipStream(const Input& input) : input_(input), out_(kPieceSize, '\0') {
  if (inflateInit2(&state_, kGzipWindow) != Z_OK) throw std::bad_alloc();
}

GzipStream::~GzipStream() { inflateEnd(&state_); }

std::string_view GzipStream::next() {
  state_.next_out = reinterpret_cast<Bytef*>(out_.data());
  state_.avail_out = kPieceSize;
  while (!ended_ && state_.avail_out > 0) {
    if (state_.avail_in == 0) {
      const std::string_view bytes = input_.read(offset_, kPieceSize, in_);
      offset_ += bytes.size();
      state_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
      state_.avail_in = static_cast<uInt>(bytes.size());
    }
    const int status = inflate(&state_, Z_NO_FLUSH);
    if (status == Z_STREAM_END) {
      // Files that were joined follow one another. Anything else after one is padding.
      std::string buffer;
      ended_ = input_.read(offset_ - state_.avail_in, 2, buffer) != "\x1F\x8B";
      inflateReset(&state_);
    } else if (status != Z_OK) {
      ended_ = damaged_ = true;
    }
  }
  return {out_.data(), kPieceSize - state_.avail_out};
}

}  // namespace mopsus::extract
