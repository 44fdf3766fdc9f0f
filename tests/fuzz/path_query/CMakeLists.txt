mopsus_fuzzer(path_query index_path)
