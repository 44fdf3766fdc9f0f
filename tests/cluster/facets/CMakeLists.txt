mopsus_tests()
add_dependencies(tests_cluster_facets mopsus)
