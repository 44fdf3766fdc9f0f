mopsus_concept(USES merge_load protocol_log ${CMAKE_DL_LIBS})
target_compile_definitions(node_feeds PRIVATE MOPSUS_RELEASE="${PROJECT_VERSION}")
