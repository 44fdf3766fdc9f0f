#pragma once

#include "protocol/transport/connection.h"
#include "router/members/membership.h"

namespace mopsus::router {

/// Joins the inviter's cluster as `self`, whose key is not read. A machine that was revoked from it joins under a new
/// key. With `any_name`, a name that is taken gets a number. Throws Error with the reason for a refusal.
void join(transport::Context& context, Membership& membership, const InvitationCode& code, MemberRecord self,
          bool any_name);

}  // namespace mopsus::router
