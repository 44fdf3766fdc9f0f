mopsus_tests(USES tests_path_support PACKAGES libxml-2.0)
