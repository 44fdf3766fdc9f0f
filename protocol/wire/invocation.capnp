@0xe4c2918a6d3b7f15;
# The first frame on a node's private socket.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("mopsus::schema");

struct Invocation {
  version @0 :UInt32;        # 1
  arguments @1 :List(Data);  # The command line, without the program's name.
  directory @2 :Data;        # Relative paths start here.
  outIsTerminal @3 :Bool;
  errIsTerminal @4 :Bool;
  colour @5 :Bool;
  columns @6 :UInt16;
}
