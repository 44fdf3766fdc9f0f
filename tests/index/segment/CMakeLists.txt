mopsus_tests(USES index_segment tests_trees)
