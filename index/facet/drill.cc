#include "index/facet/drill.h"

#include <algorithm>
#include <map>

#include "protocol/base/error.h"

namespace mopsus::facet {
namespace {

constexpr size_t kMostTallyBytes = size_t{128} << 20;
constexpr size_t kMostPageBytes = size_t{16} << 20;

bool is_blank(std::string_view text) { return text.find_first_not_of(" \t\r\n") == std::string_view::npos; }

[[noreturn]] void refuse(std::string_view dimension, const LimitExceeded& cause) {
  throw LimitExceeded("cannot count the dimension " + std::string(dimension) + ": " + cause.what() +
                      "; leave it out with --no-facet, or search for the value as words");
}

}  // namespace

Drill::Drill(const Snapshot& snapshot, Selector selector, const SearchFor& search_for, const Deadline& deadline)
    : snapshot_(snapshot), selector_(std::move(selector)), deadline_(deadline) {
  check_settings(selector_);
  for (const Setting& filter : selector_.filters) {
    auto same = std::find_if(filters_.begin(), filters_.end(),
                             [&](const ValueFilter& known) { return known.dimension() == filter.dimension; });
    if (same == filters_.end()) same = filters_.emplace(same, filter.dimension, grouping(filter.dimension));
    same->add(filter.value);
  }
  present_.resize(filters_.size());

  parts_.reserve(snapshot.views.size());
  for (const SegmentView& view : snapshot.views) {
    Part& part = parts_.emplace_back();
    part.view = &view;
    part.records = Records::of(view, selector_.found ? selector_.paths : selector_.query.return_name, selector_.found,
                               *snapshot.tuning);
    part.visible = part.records->visible(*view.mask);
    part.visible -= part.records->collections();
  }
  match(search_for);
  for (Part& part : parts_) filter(part);
}

void Drill::match(const SearchFor& search_for) {
  if (is_blank(selector_.query.text) && !selector_.keep_hits) {
    for (Part& part : parts_) part.matched = part.visible;
    return;
  }
  const bool with_files =
      std::any_of(parts_.begin(), parts_.end(), [](const Part& part) { return part.records->files().count() > 0; });
  keyword::Search& search = search_for(matching_query(selector_, with_files));
  for (size_t view = 0; view < parts_.size(); ++view) {
    Part& part = parts_[view];
    const Records& records = *part.records;
    const NodeTable& nodes = part.view->segment->nodes();
    part.matched = RowSet(records.size());
    if (records.size() == 0) continue;
    search.each_hit(view, [&](std::span<const NodeId> hits) {
      for (const NodeId hit : hits) {
        if (const Row row = records.around(nodes, hit); row != kNoRow) part.matched.add(row);
      }
    });
    if (!selector_.keep_hits) part.matched -= records.collections();
  }
}

void Drill::filter(Part& part) {
  part.passed = part.matched;
  part.sideways.assign(filters_.size(), part.matched);
  if (filters_.empty() || part.matched.count() == 0) return;
  for (size_t i = 0; i < filters_.size(); ++i) {
    const std::shared_ptr<const Column> values = column(part, filters_[i].dimension(), {});
    const RowSet passing = filters_[i].apply(*values, part.matched);
    part.passed &= passing;
    for (size_t other = 0; other < filters_.size(); ++other) {
      if (other != i) part.sideways[other] &= passing;
    }
    present_[i] = present_[i] || passing.count() > 0 ||
                  values->having(part.matched, std::vector<uint8_t>(values->values()->size(), 1)).count() > 0;
  }
}

std::string_view Drill::grouping(std::string_view dimension) const {
  std::string_view rule;
  for (const Setting& grouping : selector_.groupings) {
    if (grouping.dimension == dimension) rule = grouping.value;
  }
  return rule;
}

ColumnSource Drill::source(const Part& part) const {
  return {*part.view, *part.records, *snapshot_.tuning, selector_.machine, deadline_};
}

std::shared_ptr<const Column> Drill::column(const Part& part, std::string_view dimension,
                                            std::string_view grouping) const {
  try {
    return column_of(source(part), dimension, grouping);
  } catch (const LimitExceeded& cause) {
    refuse(dimension, cause);
  }
}

Matches Drill::matches() const {
  Matches matches;
  std::map<std::string, KindCount, std::less<>> kinds;
  for (const Part& part : parts_) {
    if (part.records->size() == 0) continue;
    matches.passed += part.passed.count();
    RowSet files = part.records->files();
    files &= part.visible;
    matches.files += files.count();

    const std::shared_ptr<const Column> names = column(part, kRecord, {});
    Selection visible_rows(part.visible);
    Selection matched_rows(part.matched);
    const std::vector<uint32_t> visible = names->count(visible_rows);
    const std::vector<uint32_t> matched = names->count(matched_rows);
    for (uint32_t name = 0; name < visible.size(); ++name) {
      if (visible[name] == 0 && matched[name] == 0) continue;
      KindCount& kind = kinds[std::string((*names->values())[name])];
      kind.visible += visible[name];
      kind.matched += matched[name];
    }
  }
  for (const auto& [name, kind] : kinds) matches.kinds.push_back({name, kind.visible, kind.matched});
  for (size_t i = 0; i < filters_.size(); ++i) {
    if (!present_[i]) matches.absent.push_back(filters_[i].dimension());
  }
  return matches;
}

std::vector<ValuePage> Drill::count(const CountRequest& request) {
  const std::vector<Setting>& dimensions = request.dimensions;
  if (dimensions.size() > kMaxDimensions) throw LimitExceeded("a search counts at most 128 dimensions");
  for (const Setting& dimension : dimensions) check_dimension(dimension.dimension);
  tallies_.assign(dimensions.size(), Tally());

  for (const Part& part : parts_) {
    if (part.matched.count() == 0) continue;
    const auto select = [&](RowSet rows) {
      if (request.sample_level > 0) rows &= *part.records->sample(*part.view, request.sample_level);
      return Selection(std::move(rows));
    };
    Selection passed = select(part.passed);
    size_t bytes = 0;
    for (size_t i = 0; i < dimensions.size(); ++i) {
      deadline_.check();
      const std::string& name = dimensions[i].dimension;
      std::optional<Selection> sideways;
      for (size_t filter = 0; filter < filters_.size(); ++filter) {
        if (filters_[filter].dimension() == name) sideways = select(part.sideways[filter]);
      }
      Selection& selection = sideways ? *sideways : passed;
      if (selection.count() == 0) continue;
      const std::shared_ptr<const Column> values = column(part, name, grouping(name));
      try {
        tallies_[i].add(*values, values->count(selection));
        if ((bytes += tallies_[i].memory()) > kMostTallyBytes) throw LimitExceeded("the counts take more than 128 MB");
      } catch (const LimitExceeded& cause) {
        refuse(name, cause);
      }
    }
  }

  std::vector<ValuePage> pages;
  size_t bytes = 0;
  for (uint32_t i = 0; i < dimensions.size(); ++i) {
    const std::string& name = dimensions[i].dimension;
    if (!dimensions[i].value.empty())
      tallies_[i].keep_prefix(dimensions[i].value, name == kFolder || name == kModified);
    add_first_pages(i, std::min(request.size, kMaxValuesInRound), pages, bytes);
  }
  return pages;
}

void Drill::add_first_pages(uint32_t dimension, uint32_t size, std::vector<ValuePage>& pages, size_t& bytes) {
  constexpr size_t kBytesForEach = 64;
  Tally& tally = tallies_[dimension];
  uint64_t given = 0;
  for (std::vector<std::string> level = {""}; !level.empty() && given < kDeepPages * size;) {
    std::vector<std::string> next_level;
    for (std::string& parent : level) {
      if (bytes > kMostPageBytes) return;
      bytes += parent.size() + kBytesForEach;
      const ValuePage& page = pages.emplace_back(tally.page({dimension, std::move(parent)}, 0, size));
      given += page.values.size();
      for (const ValueCount& value : page.values) {
        bytes += value.value.size() + kBytesForEach;
        if (tally.deep()) next_level.push_back(key_under(page.group.parent, value.value));
      }
    }
    level = std::move(next_level);
  }
}

GroupReply Drill::refine(const GroupRequest& request) {
  if (request.group.dimension >= tallies_.size())
    throw BadInput("values were asked of a dimension that was not counted");
  Tally& tally = tallies_[request.group.dimension];
  GroupReply reply{.page = tally.page(request.group, request.offset, std::min(request.size, kMaxValuesInRound))};
  for (const std::string& value : request.lookups) {
    reply.counts.push_back(tally.count(key_under(request.group.parent, value)));
  }
  return reply;
}

}  // namespace mopsus::facet
