mopsus_tests(USES index_text)
