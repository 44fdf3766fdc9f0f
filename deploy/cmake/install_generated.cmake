# Runs while installing, when the prefix is known and the program can describe itself.
set(generated ${build_dir}/generated-for-install)
execute_process(COMMAND python3 ${source_dir}/deploy/desktop/manual.py ${build_dir}/mopsus ${generated}
  COMMAND_ERROR_IS_FATAL ANY)

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
set(installed_program ${prefix}/bin/mopsus)
configure_file(${source_dir}/deploy/desktop/mopsus.service.in ${generated}/mopsus.service @ONLY)

# systemd reads lib/ only under the system's prefixes, and share/ under any, ~/.local included.
set(units share/systemd/user)
set(zsh_completions share/zsh/site-functions)
if(prefix STREQUAL "/usr")
  set(units lib/systemd/user)
  set(zsh_completions share/zsh/vendor-completions)
endif()
file(INSTALL ${generated}/mopsus.service DESTINATION ${prefix}/${units})
file(INSTALL ${generated}/mopsus.1.gz DESTINATION ${prefix}/share/man/man1)
file(INSTALL ${generated}/mopsus DESTINATION ${prefix}/share/bash-completion/completions)
file(INSTALL ${generated}/_mopsus DESTINATION ${prefix}/${zsh_completions})
file(INSTALL ${generated}/mopsus.fish DESTINATION ${prefix}/share/fish/vendor_completions.d)

file(STRINGS ${source_dir}/deploy/packages/embedded.txt embedded REGEX "^[a-z0-9][a-z0-9.+-]*$")
file(WRITE ${generated}/copyright "The programs of Mopsus contain code from these packages, on these terms.\n")
foreach(package ${embedded})
  set(terms "See the package itself.\n")
  if(EXISTS /usr/share/doc/${package}/copyright)
    file(READ /usr/share/doc/${package}/copyright terms)
  endif()
  file(APPEND ${generated}/copyright "\n==== ${package} ====\n\n${terms}")
endforeach()
file(INSTALL ${generated}/copyright DESTINATION ${prefix}/share/doc/mopsus)
