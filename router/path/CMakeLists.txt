mopsus_concept(USES router_session)
