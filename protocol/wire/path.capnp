@0xb7e41c92d05a36f8;
# XPath and XQuery. docs/path-engine.md tells how members share a query, and the format of a page's bytes.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("mopsus::schema");

struct PathQuery {
  text @0 :Data;
  variables @1 :List(Variable);
  wanted @2 :UInt64;  # The page's offset plus its limit.
  strategy @3 :Strategy;
  strictNames @4 :Bool;
  xpath1 @5 :Bool;
  refinements @6 :Bool;
  count @7 :Bool;
  xml @8 :Bool;
  explain @9 :Bool;

  struct Variable {
    name @0 :Data;
    value @1 :Data;
  }

  enum Strategy {
    automatic @0;
    sequential @1;
    hybrid @2;
    index @3;
  }
}

struct PathCall {
  # "path.page", answered by PathPage.
  kind @0 :Kind;
  query @1 :PathQuery;
  planHash @2 :UInt64;  # A member whose own plan hashes otherwise refuses.
  task @3 :UInt32;
  imports @4 :Data;     # Values that the asker worked out, as one row.
  uri @5 :Data;         # Rows start in this document,
  skip @6 :UInt64;      # after this many of its nodes.
  rows @7 :UInt32;      # The page may end once it has this many.

  enum Kind {
    rows @0;
    document @1;  # The whole document `uri`.
    rest @2;      # The next bytes of the last page.
  }
}

struct PathPage {
  bytes @0 :Data;
  continues @1 :Bool;  # The next call must ask for the rest.
  more @2 :Bool;       # The task has more rows, which start as the next two fields say.
  nextUri @3 :Data;
  nextSkip @4 :UInt64;
  plan @5 :List(Data);
}
