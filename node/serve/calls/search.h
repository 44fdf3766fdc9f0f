#pragma once

#include "index/keyword/search.h"
#include "node/serve/call_table.h"

namespace mopsus::serve {

/// The search that this query's rounds share, as long as they give the same `query`. A filter that is set on it holds
/// for the later rounds.
keyword::Search& kept_search(CallContext& context, const KeywordQuery& query);

}  // namespace mopsus::serve
