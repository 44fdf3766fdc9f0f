mopsus_concept(USES protocol_keys protocol_log)
