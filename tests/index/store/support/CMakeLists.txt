add_library(tests_disk STATIC memory_disk.cc answers.cc)
target_link_libraries(tests_disk PUBLIC index_store index_keyword)
