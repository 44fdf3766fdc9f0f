mopsus_tests(USES index_keyword tests_trees tests_documents)

# The same properties hold without the processor's wide vectors.
add_test(NAME Keyword.Portable COMMAND tests_index_keyword --gtest_filter=Keyword/*/1:Keyword/*/2)
set_tests_properties(Keyword.Portable PROPERTIES ENVIRONMENT MOPSUS_PORTABLE=1)
