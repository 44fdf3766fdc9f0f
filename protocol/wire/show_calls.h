#pragma once

#include <string>
#include <string_view>

// show.capnp describes the fields.

namespace mopsus {

struct ShowPiece {
  bool has_document = false;
  bool has_element = false;
  std::string path;
  std::string format;
  std::string xml;
  bool more = false;
};

struct ShowCall {
  static constexpr std::string_view kName = "show";
  using Reply = ShowPiece;

  std::string uri;
  std::string dewey;
  bool next = false;
};

std::string encode(const ShowCall& call);
std::string encode(const ShowPiece& reply);
void decode(std::string_view bytes, ShowCall& call);
void decode(std::string_view bytes, ShowPiece& reply);

}  // namespace mopsus
