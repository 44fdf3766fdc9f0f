mopsus_concept()
target_compile_options(tests_support PRIVATE -O0)
# Only this file knows where the checkout is, so all other objects are shared between clones.
set_source_files_properties(locations.cc PROPERTIES COMPILE_DEFINITIONS
  "MOPSUS_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";MOPSUS_BUILD_DIR=\"${PROJECT_BINARY_DIR}\"")
