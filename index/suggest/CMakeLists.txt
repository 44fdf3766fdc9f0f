mopsus_concept(USES index_keyword)
