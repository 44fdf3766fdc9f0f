mopsus_concept(USES Threads::Threads ${CMAKE_DL_LIBS})
