mopsus_concept(USES index_store)
