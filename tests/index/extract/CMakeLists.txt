mopsus_tests(USES index_extract tests_documents index_keyword PACKAGES libarchive libgsf-1 zlib)
add_dependencies(tests_index_extract mopsus-worker)
