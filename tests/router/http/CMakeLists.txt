mopsus_tests(USES router_http)
