@0xa95e0c47d82f6b13;
# A stored document or element as XML, a piece at a time.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("mopsus::schema");

struct ShowCall {
  # "show", answered by ShowPiece.
  uri @0 :Text;
  dewey @1 :Text;  # Empty: the whole document.
  next @2 :Bool;   # Go on from this session's last piece; the other fields are not read.
}

struct ShowPiece {
  hasDocument @0 :Bool;
  hasElement @1 :Bool;
  path @2 :Text;
  format @3 :Text;
  xml @4 :Data;  # About 256 KB of UTF-8, ending between code points.
  more @5 :Bool;
}
