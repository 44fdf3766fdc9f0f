#include "index/path/spread/remote_document.h"

#include "index/path/spread/rows.h"
#include "protocol/base/error.h"

namespace mopsus::path {

RemoteDocument::RemoteDocument(std::string_view uri, std::string_view member,
                               std::function<std::string(const std::string&)> fetch)
    : uri_(uri), fetch_(std::move(fetch)) {
  origin_ = {uri_, member};
  charge_.add(sizeof *this + uri.size());
}

const RemoteDocument::Known* RemoteDocument::known(const Item& node) {
  return node.handle() == kUnresolved ? static_cast<const Known*>(node.owner().get()) : nullptr;
}

void RemoteDocument::load() const {
  if (loaded_) return;
  // To its users the document never changes: it only comes nearer.
  auto& self = const_cast<RemoteDocument&>(*this);
  try {
    RowReader(fetch_(uri_)).document(self, self.aliases_);
  } catch (const LimitExceeded& error) {
    throw LimitExceeded(
        "XPDY0130: the query steps from nodes that were chosen across machines, so it needs their documents here, "
        "and there is no room for " +
        uri_ + " from " + std::string(origin_.member) +
        "; take the steps before the join or the choice, or ask one machine with --node (" + error.what() + ")");
  }
  self.loaded_ = true;
}

uint32_t RemoteDocument::index_of(const Item& node) const {
  if (node.handle() != kUnresolved) return node.handle();
  load();
  const Item found = find(node.order());
  if (found.type() != node.type()) throw BadInput("a member sent a node that its document does not have");
  return found.handle();
}

Item RemoteDocument::root(const Item& /*node*/) const {
  if (loaded_) return top();
  auto* made = new Known;
  made->dewey = "1";
  made->path = "/";
  return node(Type::kDocument, order::kDocument, Owner(made));
}

Name RemoteDocument::name(const Item& node) const {
  return known(node) != nullptr ? known(node)->name : MemoryTree::name(node);
}

Item RemoteDocument::value(const Item& node) const {
  const Known* sent = known(node);
  if (sent != nullptr && sent->value) return Item::borrowed(*sent->value, Type::kUntyped, sent->page);
  return sent != nullptr && sent->copy ? sent->copy.tree().value(sent->copy) : MemoryTree::value(node);
}

void RemoteDocument::texts(const Item& node, FunctionRef<void(std::string_view)> take) const {
  const Known* sent = known(node);
  sent != nullptr && sent->copy ? sent->copy.tree().texts(sent->copy, take) : MemoryTree::texts(node, take);
}

void RemoteDocument::replay(const Item& node, TreeSink& sink) const {
  const Known* sent = known(node);
  sent != nullptr && sent->copy ? sent->copy.tree().replay(sent->copy, sink) : MemoryTree::replay(node, sink);
}

void RemoteDocument::locate(const Item& node, Location& location) const {
  const Known* sent = known(node);
  if (sent == nullptr) return MemoryTree::locate(node, location);
  location.dewey = sent->dewey;
  location.path = sent->path;
}

Aliases RemoteDocument::aliases() const {
  load();
  return aliases_;
}

}  // namespace mopsus::path
