#pragma once

#include <span>
#include <string_view>

namespace mopsus {

/// An element's or attribute's name.
struct Name {
  std::string_view qualified;  ///< As written: "dc:title".
  std::string_view uri = {};   ///< Its namespace; empty for none.

  std::string_view local() const { return qualified.substr(qualified.find(':') + 1); }
  bool operator==(const Name&) const = default;
};

struct Attribute {
  Name name;
  std::string_view value;
};

/// Takes a tree in reading order. All strings are valid UTF-8, and need to live only for the call.
/// A document has one root element; only comments and instructions may stand outside it.
class TreeSink {
 public:
  virtual ~TreeSink() = default;

  /// Attribute names are distinct. Namespace declarations are not attributes.
  virtual void open(Name name, std::span<const Attribute> attributes) = 0;
  virtual void close() = 0;

  /// Adjacent calls form one text, and may part it anywhere between code points, even inside a word.
  virtual void text(std::string_view text) = 0;

  /// Directly after open(): the element declares a namespace. An empty prefix is the default namespace.
  virtual void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) {}

  /// Directly after open(): where a person finds the element, such as "page 12". Places are stored but not indexed.
  /// A hit's place joins its ancestors' and its own: "sheet Budget, row 40".
  virtual void place(std::string_view /*label*/) {}

  /// Stored but not indexed.
  virtual void comment(std::string_view /*text*/) {}
  virtual void instruction(std::string_view /*target*/, std::string_view /*data*/) {}
};

}  // namespace mopsus
