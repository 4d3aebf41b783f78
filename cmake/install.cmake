# What `cmake --install` installs. Each file finds the others by a relative path, so the prefix can
# be chosen late, and moved.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/sevm)
set(grammar_dir ${CMAKE_INSTALL_DATADIR}/sevm/grammars)
set(generated ${PROJECT_BINARY_DIR}/package)

install(TARGETS sevm_shared EXPORT sevm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS sevm_jit LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY include/sevm TYPE INCLUDE)
install(DIRECTORY grammars/ DESTINATION ${grammar_dir})

install(EXPORT sevm NAMESPACE sevm:: FILE sevm-targets.cmake DESTINATION ${package_dir})
configure_package_config_file(cmake/sevm-config.cmake.in ${generated}/sevm-config.cmake
                              INSTALL_DESTINATION ${package_dir} PATH_VARS grammar_dir)
write_basic_package_version_file(${generated}/sevm-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/sevm-config.cmake ${generated}/sevm-config-version.cmake
        DESTINATION ${package_dir})

foreach(folder LIBDIR INCLUDEDIR DATADIR)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_${folder}
             BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig OUTPUT_VARIABLE pc_to_${folder})
endforeach()
configure_file(cmake/sevm.pc.in ${generated}/sevm.pc @ONLY)
install(FILES ${generated}/sevm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TARGET sevm)
  install(TARGETS sevm)
  find_package(Python3 3.9 COMPONENTS Interpreter)
  if(Python3_FOUND)
    add_custom_command(OUTPUT ${generated}/sevm.1 DEPENDS cmake/man_page.py docs/cli.md
                       COMMAND Python3::Interpreter cmake/man_page.py docs/cli.md
                               ${PROJECT_VERSION} ${generated}/sevm.1
                       WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)
    add_custom_target(sevm_man_page ALL DEPENDS ${generated}/sevm.1)
    install(FILES ${generated}/sevm.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  else()
    message(WARNING "There is no Python, so the man page is left out.")
  endif()
endif()
