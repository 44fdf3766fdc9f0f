mopsus_concept(USES index_text protocol_base PACKAGES libzstd libxxhash)
target_compile_options(index_segment PRIVATE ${MOPSUS_BRANCHLESS})
