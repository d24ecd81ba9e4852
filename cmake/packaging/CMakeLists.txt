include(GNUInstallDirs)

set(data ${CMAKE_INSTALL_DATADIR})
install(TARGETS ringdown)
if(TARGET ringdown_lv2)
  # Where the program looks for it, from its own folder.
  cmake_path(SET module_folder NORMALIZE ${CMAKE_INSTALL_BINDIR}/../lib/ringdown)
  install(TARGETS ringdown_lv2 DESTINATION ${module_folder})
endif()
# The program has the factory patches built in. These copies are there to be read and adapted.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/patches/ DESTINATION ${data}/ringdown/patches)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

# install_output(NAME DESTINATION ARGUMENT...) installs what `ringdown ARGUMENT...` prints. It runs at install time, so
# building the program alone is enough.
function(install_output name destination)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/${name})
  list(JOIN ARGN " " arguments)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  install(CODE "
    file(REMOVE \"${file}\")
    execute_process(COMMAND ${emulator} \"$<TARGET_FILE:ringdown>\" ${arguments} OUTPUT_FILE \"${file}\"
                    COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${file} DESTINATION ${destination})
endfunction()

# Debian's zsh looks in a folder of its own under /usr.
set(zsh_functions "${data}/zsh/\${zsh_folder}")
install(CODE [[
  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES "(^|/_CPack_Packages/.*)/usr$" AND EXISTS /etc/debian_version)
    set(zsh_folder vendor-completions)
  endif()]])

install_output(ringdown.schema.json ${data}/ringdown schema)
install_output(ringdown-show.schema.json ${data}/ringdown schema show)
install_output(ringdown-rig.schema.json ${data}/ringdown schema rig)
install_output(ringdown.1 ${CMAKE_INSTALL_MANDIR}/man1 manual)
install_output(ringdown ${data}/bash-completion/completions completion bash)
install_output(_ringdown ${zsh_functions} completion zsh)
install_output(ringdown.fish ${data}/fish/vendor_completions.d completion fish)

# The unit names the program by its path, which is known only at install time. Nothing enables it.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  install(CODE "
    string(REGEX REPLACE \".*/_CPack_Packages/.*/usr$\" /usr prefix \"\${CMAKE_INSTALL_PREFIX}\")
    get_filename_component(program \"${CMAKE_INSTALL_BINDIR}/ringdown\" ABSOLUTE BASE_DIR \"\${prefix}\")
    configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/ringdown.service.in\" \"${CMAKE_CURRENT_BINARY_DIR}/ringdown.service\" @ONLY)")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ringdown.service DESTINATION lib/systemd/user)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Ringdown project")
set(CPACK_PACKAGE_DESCRIPTION "Ringdown plays patches written in JSON from a MIDI keyboard, through JACK,
PulseAudio or ALSA, renders them to sound files, and exports them as LV2 plug-ins.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
