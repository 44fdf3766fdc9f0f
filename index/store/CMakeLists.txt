mopsus_concept(USES index_segment protocol_base leveldb Threads::Threads PACKAGES libxxhash)
