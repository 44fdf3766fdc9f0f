mopsus_tests(USES node_serve tests_documents)
