#pragma once

#include "protocol/output/json_writer.h"
#include "protocol/types/reader.h"

// Both write fields of an object that is open. docs/http-api.md describes them.

namespace mopsus::router {

void write_piece(JsonWriter& json, const DocumentPiece& piece);
void write_map(JsonWriter& json, const DocumentMap& map);

}  // namespace mopsus::router
