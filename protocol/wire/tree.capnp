@0xcf4909f3ed54607e;
# A document that an application has parsed already, for `mopsus put URI --tree`.
# It is one unpacked message in the standard stream framing. All text is UTF-8.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("mopsus::tree_schema");

struct Tree {
  version @0 :UInt16;  # 0 or 1. A higher one is refused.
  root @1 :Element;
}

struct Element {
  name @0 :Text;          # As in XML: "title" or "dc:title".
  namespaceUri @1 :Text;  # Empty for none.
  attributes @2 :List(Attribute);
  children @3 :List(Child);
  place @4 :Text;  # Where a person finds it, such as "page 12". Shown with hits, and not searched.
}

struct Attribute {
  name @0 :Text;
  namespaceUri @1 :Text;
  value @2 :Text;
}

struct Child {
  union {
    text @0 :Text;
    element @1 :Element;
  }
}
