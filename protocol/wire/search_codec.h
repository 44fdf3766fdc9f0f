#pragma once

#include "protocol/types/search.h"
#include "protocol/wire/codec.h"
#include "protocol/wire/search.capnp.h"

// For the codecs of other calls that carry a keyword query.

namespace mopsus::wire {

void write_query(schema::KeywordQuery::Builder out, const KeywordQuery& query);
KeywordQuery read_query(schema::KeywordQuery::Reader in);

}  // namespace mopsus::wire
