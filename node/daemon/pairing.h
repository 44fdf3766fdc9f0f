#pragma once

#include <cstdint>
#include <map>
#include <string>

// Pairing through a folder that the members share, for containers: whoever can read the folder may join.

namespace mopsus::daemon {

class Network;

/// Keeps a few fresh invitations in a folder, a file each, and takes them away at the end.
class InvitationStock {
 public:
  InvitationStock(std::string folder, Network& network);
  ~InvitationStock();

  void refill();

 private:
  std::string folder_;
  Network& network_;
  std::map<std::string, int64_t> expiries_;  // By path.
};

/// Takes one invitation out of the folder and joins with it. False if there is none yet, or its maker is not there.
bool join_from_folder(const std::string& folder, Network& network);

}  // namespace mopsus::daemon
