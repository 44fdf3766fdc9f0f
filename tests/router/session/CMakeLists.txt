mopsus_tests(USES router_search router_links)
