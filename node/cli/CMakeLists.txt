mopsus_concept(USES mopsus_node mopsus_router mopsus_merge mopsus_index mopsus_protocol EXCLUDE "^main[.]cc$")
set_source_files_properties(parser.cc PROPERTIES COMPILE_OPTIONS -O0)  # Optimising CLI11 takes half a minute.

add_executable(mopsus main.cc)
target_link_libraries(mopsus PRIVATE node_cli)
set_target_properties(mopsus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
