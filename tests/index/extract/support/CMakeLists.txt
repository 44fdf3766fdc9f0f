add_library(tests_documents STATIC documents.cc)
target_compile_options(tests_documents PRIVATE -O0)
target_link_libraries(tests_documents PUBLIC index_extract index_segment)
