mopsus_concept(USES index_text protocol_base PACKAGES libzstd libxxhash)
