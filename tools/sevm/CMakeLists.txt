find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sevm ${sources})
target_include_directories(sevm PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(sevm PRIVATE sevm_api CLI11::CLI11)
set_source_files_properties(arguments.cpp PROPERTIES
                            COMPILE_DEFINITIONS SEVM_VERSION="${PROJECT_VERSION}")
