#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "node/cli/console.h"
#include "router/facets/facets.h"

// What `search --facets` and `schema` share, and how facets look in a terminal and in CSV.

namespace mopsus::cli {

/// Adds `DIMENSION=VALUE` to `settings`, for the option named `flag`. Throws UsageError.
void add_setting(std::vector<facet::Setting>& settings, std::string_view flag, const std::string& text);

/// A bar of up to `width` columns, padded to that width.
std::string bar(uint64_t part, uint64_t whole, size_t width);

/// The columns that harmless(text) takes in a terminal.
size_t columns_of(std::string_view text);

/// `text`, cut with an ellipsis if it takes more than `width` columns.
std::string cut_to(std::string_view text, size_t width);

void write_facets_text(Console& console, const facet::FacetRequest& request, const facet::FacetAnswer& answer);
void write_facets_csv(Console& console, const facet::FacetAnswer& answer);

}  // namespace mopsus::cli
