mopsus_concept(USES protocol_base stemmer PACKAGES libutf8proc)
