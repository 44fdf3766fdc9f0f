#include <algorithm>
#include <utility>

#include "index/keyword/search.h"
#include "node/cli/command.h"
#include "protocol/wire/browse_calls.h"
#include "router/browse/holder.h"
#include "router/browse/reader_json.h"

namespace mopsus::cli {
namespace {

uint32_t narrow(uint64_t number) { return static_cast<uint32_t>(std::min<uint64_t>(number, UINT32_MAX)); }

/// A command about one document, with a query's hits marked in it.
class DocumentCommand : public Command {
 public:
  void declare(Options& options) override {
    options.argument("URI", uri_, "The document: its URI or its path");
    options.option("node", node_, "NAME", "Ask this member alone");
    options.option("mark", query_.text, "QUERY", "Mark the hits of this keyword query");
    options.option("mode", mode_, "slca|elca|meet|file", "What a hit is, as in search");
    options.option("return", query_.return_name, "NAME", "Make the hits the innermost elements of this name");
    options.flag("any", query_.any, "Match any of the words");
    options.option("stem", query_.stem, "LANGUAGE", "Match other forms of each word too");
  }

 protected:
  /// With `--json`, writes the whole answer and gives nothing.
  template <Call C>
  std::optional<typename C::Reply> ask(Context& context, C call, void (*write)(JsonWriter&, const typename C::Reply&)) {
    static constexpr std::string_view kModes[] = {"slca", "elca", "meet", "file"};
    const auto* mode = std::find(std::begin(kModes), std::end(kModes), mode_);
    if (mode == std::end(kModes)) throw UsageError("--mode takes slca, elca, meet or file, not '" + mode_ + "'");
    query_.mode = static_cast<SearchMode>(mode - kModes);
    if (!query_.text.empty()) keyword::validate(query_);
    call.request.query = query_;
    call.request.uri = context.from_page ? uri_ : context.console.uri(uri_);

    router::Session session(context.machine.cluster(), {.node = node_, .audience = context.audience});
    auto found =
        router::ask_holder(session, call.request.uri, call, [](const auto& reply) { return reply.document.found; });
    if (!context.json) return std::move(found.value);
    JsonWriter json(context.console.buffer());
    json.begin_object().field("node", session.name(found.member)).field("uri", call.request.uri);
    write(json, found.value);
    json.end_object();
    context.console.out("\n");
    return std::nullopt;
  }

 private:
  std::string uri_;
  std::string node_;
  std::string mode_ = "slca";
  KeywordQuery query_;
};

class ReadCommand final : public DocumentCommand {
 public:
  void declare(Options& options) override {
    DocumentCommand::declare(options);
    options.option("dewey", request_.dewey, "D", "The piece with this element");
    options.option("element", element_, "N", "The piece with this element, by its place in document order, from 0");
    options.option("hit", hit_, "N", "The piece with this hit of --mark, from 0");
    options.option("piece", piece_, "N", "This piece, from 0");
    options.option("within", request_.within, "D", "Only an excerpt of this ancestor, around the element");
  }

  int run(Context& context) override {
    using By = ReadRequest::By;
    if (!request_.dewey.empty() + element_.has_value() + hit_.has_value() + piece_.has_value() > 1) {
      throw UsageError("give only one of --dewey, --element, --hit and --piece");
    }
    request_.by = element_ ? By::kElement : hit_ ? By::kHit : piece_ ? By::kPiece : By::kDewey;
    request_.number = narrow(element_.value_or(hit_.value_or(piece_.value_or(0))));
    if (const auto piece = ask(context, ReadCall{request_}, router::write_piece)) print(context.console, *piece);
    return 0;
  }

 private:
  static void print_text(Console& console, const ReadEvent& event) {
    std::string_view rest = event.text;
    uint32_t position = 0;
    const auto take_until = [&](uint32_t end) {
      const std::string_view before = rest;
      for (; position < end && !rest.empty(); ++position) take_code_point(rest);
      return before.substr(0, before.size() - rest.size());
    };
    for (const Highlight& range : event.highlights) {
      console.out(harmless_lines(take_until(range.begin)));
      console.out(console.styled(Style::kMatch, take_until(range.end)));
    }
    console.out(harmless_lines(rest));
  }

  /// A line for each element that has text and is not inside another such.
  static void print(Console& console, const DocumentPiece& piece) {
    std::vector<bool> mixed;
    bool in_line = false;
    for (const ReadEvent& event : piece.events) {
      if (event.kind == ReadEvent::Kind::kOpen) mixed.push_back(event.mixed);
      if (event.kind == ReadEvent::Kind::kClose && !mixed.empty()) {
        mixed.pop_back();
        if ((mixed.empty() || !mixed.back()) && std::exchange(in_line, false)) console.out("\n");
      }
      if (event.kind != ReadEvent::Kind::kText) continue;
      in_line = in_line || event.text.find_first_not_of(" \t\r\n") != std::string::npos;
      if (in_line) print_text(console, event);
    }
    if (in_line) console.out("\n");
    if (!piece.more_after || piece.piece + 1 >= piece.pieces) return;
    const std::string next = std::to_string(piece.piece + 1);
    console.out(console.styled(Style::kDim, "The document goes on in --piece " + next) + '\n');
  }

  ReadRequest request_;
  std::optional<uint64_t> element_, hit_, piece_;
};

class MapCommand final : public DocumentCommand {
 public:
  void declare(Options& options) override {
    DocumentCommand::declare(options);
    options.option("begin", begin_, "N", "The first element of the cell to open (default: the root)");
    options.option("end", end_, "N", "The first element after that cell");
  }

  int run(Context& context) override {
    const MapCall call{{.begin = narrow(begin_), .end = narrow(end_)}};
    const auto map = ask(context, call, router::write_map);
    if (!map) return 0;
    for (const MapCell& cell : map->cells) {
      if (cell.parent != 0) continue;
      std::string line = (&cell == map->cells.data() ? "" : "  ") + (cell.run ? "…" : harmless(cell.name));
      line += "  " + std::to_string(cell.begin) + ".." + std::to_string(cell.end);
      if (cell.hits > 0) line += "  " + context.console.styled(Style::kMatch, counted(cell.hits, "hit"));
      context.console.out(line + "  " + context.console.styled(Style::kDim, cell.text) + '\n');
    }
    return 0;
  }

 private:
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
};

}  // namespace

std::unique_ptr<Command> make_read_command() { return std::make_unique<ReadCommand>(); }

std::unique_ptr<Command> make_map_command() { return std::make_unique<MapCommand>(); }

}  // namespace mopsus::cli
