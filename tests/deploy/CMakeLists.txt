# These tests package and run the optimised programs, so they have no place in a sanitizer's build.
if(MOPSUS_SANITIZE)
  return()
endif()

foreach(name compose installed quickstart)
  add_test(NAME Deploy.${name} COMMAND python3 -B -m unittest -v tests.deploy.${name}_test
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # They all write to the build folder, through `cmake --install` or deploy/build.
  set_tests_properties(Deploy.${name} PROPERTIES LABELS slow TIMEOUT 1800 RESOURCE_LOCK build_folder COST 1000
    SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()
set_property(TEST Deploy.compose APPEND PROPERTY RESOURCE_LOCK network_interfaces)
