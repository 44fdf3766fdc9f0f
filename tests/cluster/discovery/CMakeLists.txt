add_test(NAME Cluster.Discovery COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/discovery_test.sh $<TARGET_FILE:mopsus>)
set_tests_properties(Cluster.Discovery PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
