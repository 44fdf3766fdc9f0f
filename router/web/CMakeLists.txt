mopsus_concept()

set(page ${CMAKE_CURRENT_SOURCE_DIR}/page)
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${page} page/*.html page/*.js page/*.css page/*.svg page/*.json)
list(JOIN files "," names)
list(TRANSFORM files PREPEND ${page}/)
add_custom_command(OUTPUT assets.inc DEPENDS ${files} embed.cmake COMMENT "Embedding the page" VERBATIM
  COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DFILES=${names} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/assets.inc
    -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
target_sources(router_web PRIVATE assets.inc)
