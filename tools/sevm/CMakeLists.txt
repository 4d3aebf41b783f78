find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sevm ${sources})
target_include_directories(sevm PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(sevm PRIVATE sevm_api CLI11::CLI11)
set_source_files_properties(arguments.cpp PROPERTIES
                            COMPILE_DEFINITIONS SEVM_VERSION="${PROJECT_VERSION}")

# The page of `sevm inspect`, as one string.
file(GLOB page_files CONFIGURE_DEPENDS page/*)
set(page_template ${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp)
add_custom_command(OUTPUT ${page_template} DEPENDS ${page_files} VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT=${page_template}
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/page/embed.cmake)
target_sources(sevm PRIVATE ${page_template})
