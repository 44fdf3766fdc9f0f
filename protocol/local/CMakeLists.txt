mopsus_concept(USES protocol_keys)
