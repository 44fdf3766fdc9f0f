mopsus_concept(USES index_segment)
target_compile_options(index_keyword PRIVATE ${MOPSUS_BRANCHLESS})
