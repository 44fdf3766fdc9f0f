mopsus_tests()
add_dependencies(tests_router_path mopsus)
