#include "tests/router/facets/reference.h"

#include <algorithm>
#include <map>
#include <sstream>

namespace mopsus::testing {
namespace {

using Levels = std::vector<std::string>;

Tree element(std::string name, std::string text) {
  Tree tree{.name = std::move(name)};
  if (!text.empty()) tree.children.push_back({.text = std::move(text)});
  return tree;
}

std::string random_value(std::mt19937& random, size_t variety) {
  const std::string odd[] = {"",
                             " \n",
                             "red fox",
                             " red \t\n fox ",
                             "Red",
                             "écru",
                             "a/b=c",
                             "red/blue",
                             std::string(100, 'x'),
                             std::string(101, 'y'),
                             "blue" + std::string(120, ' ') + "fox"};
  if (below(random, 5) == 0) return odd[below(random, std::size(odd))];
  const char* const common[] = {"red", "blue", "fox"};
  const size_t number = below(random, 1 + below(random, variety));
  return number < std::size(common) ? common[number] : "v" + std::to_string(number);
}

Tree random_kind(std::mt19937& random, uint32_t depth) {
  Tree kind = element("kind", random_value(random, 5));
  for (uint32_t count = depth < 3 ? below(random, 5) / 2 : 0; count > 0; --count) {
    kind.children.insert(below(random, 4) == 0 ? kind.children.begin() : kind.children.end(),
                         random_kind(random, depth + 1));
  }
  return kind;
}

Tree random_record(std::mt19937& random, size_t variety, bool may_nest) {
  Tree record{.name = below(random, 5) == 0 ? "other" : "rec"};
  if (below(random, 3) != 0) record.attributes.emplace_back("key", random_value(random, variety));
  if (below(random, 8) != 0) record.children.push_back(element("year", std::to_string(1980 + below(random, 25))));
  for (uint32_t count = below(random, 4); count > 0; --count) {
    Tree& tag = record.children.emplace_back(element("tag", random_value(random, variety)));
    if (below(random, 10) == 0) tag.children.push_back(element("i", random_value(random, 3)));
  }
  for (uint32_t count = below(random, 3); count > 0; --count) record.children.push_back(random_kind(random, 0));
  for (uint32_t count = below(random, 3); count > 0; --count) {
    Tree& part = record.children.emplace_back(Tree{.name = "part"});
    part.attributes.emplace_back("interface", random_value(random, 6));
    if (below(random, 2) == 0) part.children.push_back(element("tag", random_value(random, 6)));
  }
  for (const char* name : {"wt", "weight"}) {
    if (below(random, 2) == 0) record.children.push_back(element(name, std::to_string(below(random, 4))));
  }
  if (may_nest && below(random, 12) == 0) record.children.push_back(random_record(random, variety, false));
  for (size_t i = record.children.size(); i > 1; --i)
    std::swap(record.children[i - 1], record.children[below(random, i)]);
  return record;
}

struct Stored {
  const Placed* document;
  bool visible;
};

SegmentView view_of(const std::vector<Stored>& stored) {
  SegmentBuilder builder({.compression = Compression::kFastest});
  uint64_t id = 0;
  for (const Stored& each : stored) {
    const Placed& placed = *each.document;
    builder.begin_document({.id = DocumentId{++id}, .uri = placed.document.uri, .format = placed.format});
    placed.document.root.write_to(builder);
    builder.end_document();
  }
  const std::shared_ptr<const Segment> segment = Segment::open(builder.finish(), "test");
  return {segment, std::make_shared<Mask>(*segment,
                                          [&](DocumentIndex index, const Document&) { return stored[index].visible; })};
}

Snapshot empty_snapshot() { return {.tuning = std::make_shared<Tuning>(Tuning{.aliases = {{"wt", "weight"}}})}; }

std::string normalised(const std::string& text) {
  constexpr const char* kSpaces = " \t\r\n";
  std::string result;
  for (size_t at = text.find_first_not_of(kSpaces); at != std::string::npos;) {
    const size_t end = text.find_first_of(kSpaces, at);
    if (!result.empty()) result += ' ';
    result.append(text, at, end - at);
    at = text.find_first_not_of(kSpaces, end);
  }
  return result;
}

std::string all_text(const Tree& tree) {
  std::string text = tree.text;
  for (const Tree& child : tree.children) text += all_text(child);
  return text;
}

void add_levels(const Tree& field, Levels above, std::set<Levels>& values) {
  std::string text;
  for (const Tree& child : field.children) text += child.name == field.name ? "" : all_text(child);
  text = normalised(text);
  if (text.size() > 100) return;
  if (!text.empty()) {
    above.push_back(text);
    values.insert(above);
  }
  for (const Tree& child : field.children) {
    if (child.name == field.name) add_levels(child, above, values);
  }
}

void add_values(const Tree& parent, const std::string& path, std::set<Levels>& values) {
  const size_t slash = path.find('/');
  const std::string step = path.substr(0, slash);
  for (const auto& [name, value] : parent.attributes) {
    if ('@' + name == step) add_levels(element("attribute", value), {}, values);
  }
  for (const Tree& child : parent.children) {
    if (child.name != step && (child.name != "wt" || step != "weight")) continue;
    slash == std::string::npos ? add_levels(child, {}, values) : add_values(child, path.substr(slash + 1), values);
  }
}

std::vector<facet::FacetValue> top_under(const std::map<Levels, uint64_t>& counts, const Levels& parent, size_t limit) {
  std::vector<facet::FacetValue> values;
  for (const auto& [levels, count] : counts) {
    if (std::equal(levels.begin(), levels.end() - 1, parent.begin(), parent.end()))
      values.push_back({levels.back(), count});
  }
  std::stable_sort(values.begin(), values.end(), [](const auto& a, const auto& b) { return a.count > b.count; });
  values.resize(std::min(values.size(), limit));
  for (facet::FacetValue& value : values) {
    Levels levels = parent;
    levels.push_back(value.value);
    value.children = top_under(counts, levels, limit);
  }
  return values;
}

}  // namespace

std::vector<Placed> random_documents(std::mt19937& random, size_t count) {
  const char* const folders[] = {"/srv", "/srv/a", "/srv/a/x", "/srv/b", "/home"};
  const size_t variety = below(random, 2) == 0 ? 8 : 400;
  // Records that are all children of the roots are matched in another way.
  const bool may_nest = below(random, 2) == 0;
  std::vector<Placed> documents;
  for (size_t number = 0; number < count; ++number) {
    Placed& placed = documents.emplace_back();
    placed.document.uri = "file://" + std::string(folders[below(random, 5)]) + '/' + std::to_string(number);
    placed.format = below(random, 3) == 0 ? "csv" : "xml";
    placed.document.root = {.name = below(random, 6) == 0 ? "memo" : "list"};
    std::vector<Tree>& children = placed.document.root.children;
    if (placed.document.root.name == "memo") children.push_back(element("tag", random_value(random, variety)));
    for (uint32_t records = placed.document.root.name == "memo" ? 0 : below(random, 30); records > 0; --records) {
      children.push_back(random_record(random, variety, may_nest));
    }
  }
  return documents;
}

std::vector<Snapshot> scatter(std::mt19937& random, std::vector<Placed>& documents, size_t members) {
  constexpr size_t kSegments = 3;
  std::vector<Placed> hidden = random_documents(random, below(random, 2 * documents.size()));
  std::vector<std::vector<Stored>> segments(members * kSegments);
  const auto store = [&](Placed& placed, bool visible) {
    const size_t segment = below(random, segments.size());
    placed.machine = {static_cast<char>('a' + segment / kSegments)};
    segments[segment].insert(segments[segment].begin() + below(random, segments[segment].size() + 1),
                             {&placed, visible});
  };
  for (Placed& placed : documents) store(placed, true);
  for (Placed& placed : hidden) {
    // Were these seen, `secret` would be a kind of record and a dimension, and a memo a list.
    for (Tree& record : placed.document.root.children) {
      record.children.push_back(element("secret", random_value(random, 3)));
      if (below(random, 2) == 0) record.name = "secret";
    }
    if (below(random, 2) == 0) placed.document.root.name = "memo";
    store(placed, false);
  }
  std::vector<Snapshot> snapshots(members, empty_snapshot());
  for (size_t segment = 0; segment < segments.size(); ++segment) {
    if (!segments[segment].empty()) snapshots[segment / kSegments].views.push_back(view_of(segments[segment]));
  }
  return snapshots;
}

Snapshot gathered(const std::vector<Placed>& documents) {
  std::vector<Stored> stored;
  stored.reserve(documents.size());
  for (const Placed& placed : documents) stored.push_back({&placed, true});
  Snapshot snapshot = empty_snapshot();
  snapshot.views.push_back(view_of(stored));
  return snapshot;
}

std::set<Levels> reference_values(const ReferenceRecord& record, const std::string& dimension) {
  if (dimension == ":machine") return {{record.file->machine}};
  if (dimension == ":type") return {{record.file->format}};
  if (dimension == ":record") return {{record.element->name}};
  std::set<Levels> values;
  if (dimension != ":folder") {
    add_values(*record.element, dimension, values);
    return values;
  }
  const std::string& uri = record.file->document.uri;
  std::istringstream folders(uri.substr(8, uri.rfind('/') - 8));
  Levels levels;
  for (std::string folder; std::getline(folders, folder, '/');) {
    levels.push_back(levels.empty() ? '/' + folder : folder);
    values.insert(levels);
  }
  return values;
}

bool reference_passes(const ReferenceRecord& record, const std::vector<facet::Setting>& filters,
                      const std::string& ignored) {
  std::map<std::string, bool> passed;
  for (const facet::Setting& filter : filters) {
    bool& any = passed[filter.dimension];
    any = any || filter.dimension == ignored;
    for (const Levels& levels : reference_values(record, filter.dimension)) any = any || joined(levels) == filter.value;
  }
  return std::all_of(passed.begin(), passed.end(), [](const auto& dimension) { return dimension.second; });
}

facet::Facet reference_facet(const std::vector<ReferenceRecord>& matches, const std::vector<facet::Setting>& filters,
                             const std::string& dimension, size_t limit) {
  std::map<Levels, uint64_t> counts;
  for (const ReferenceRecord& record : matches) {
    if (!reference_passes(record, filters, dimension)) continue;
    for (const Levels& levels : reference_values(record, dimension)) ++counts[levels];
  }
  const size_t tops =
      std::count_if(counts.begin(), counts.end(), [](const auto& value) { return value.first.size() == 1; });
  return {dimension, top_under(counts, {}, limit), tops > limit};
}

const Tree& element_at(const Tree& root, const std::string& dewey) {
  std::istringstream places(dewey);
  std::string place;
  std::getline(places, place, '.');
  const Tree* element = &root;
  while (std::getline(places, place, '.')) {
    int left = std::stoi(place);
    element = &*std::find_if(element->children.begin(), element->children.end(),
                             [&](const Tree& child) { return !child.name.empty() && --left == 0; });
  }
  return *element;
}

std::string joined(const Levels& levels) {
  std::string text;
  for (const std::string& level : levels) text += (text.empty() ? "" : "/") + level;
  return text;
}

}  // namespace mopsus::testing
