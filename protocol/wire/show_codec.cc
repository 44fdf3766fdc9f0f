#include "protocol/wire/codec.h"
#include "protocol/wire/show.capnp.h"
#include "protocol/wire/show_calls.h"

namespace mopsus {

std::string encode(const ShowCall& call) {
  return wire::build<schema::ShowCall>([&](auto out) {
    out.setUri(wire::text(call.uri));
    out.setDewey(wire::text(call.dewey));
    out.setNext(call.next);
  });
}

void decode(std::string_view bytes, ShowCall& call) {
  wire::parse<schema::ShowCall>(bytes, [&](auto in) {
    call = {wire::string(in.getUri()), wire::string(in.getDewey()), in.getNext()};
  });
}

std::string encode(const ShowPiece& reply) {
  return wire::build<schema::ShowPiece>([&](auto out) {
    out.setHasDocument(reply.has_document);
    out.setHasElement(reply.has_element);
    out.setPath(wire::text(reply.path));
    out.setFormat(wire::text(reply.format));
    out.setMore(reply.more);
    out.setXml(wire::data(reply.xml));
  });
}

void decode(std::string_view bytes, ShowPiece& reply) {
  wire::parse<schema::ShowPiece>(bytes, [&](auto in) {
    reply = {in.getHasDocument(),          in.getHasElement(),        wire::string(in.getPath()),
             wire::string(in.getFormat()), wire::string(in.getXml()), in.getMore()};
  });
}

}  // namespace mopsus
