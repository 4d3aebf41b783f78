find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

# Registers a test. None may touch the user's cache of native code.
function(sevm_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_property(TEST ${name} PROPERTY ENVIRONMENT
               SEVM_CACHE_DIR=${PROJECT_BINARY_DIR}/test/cache SEVM_VERIFY_LLVM=1)
endfunction()

# One test program to a folder, linked against the layer that it tests.
function(sevm_tests name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${name}_test ${sources})
  target_include_directories(${name}_test PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name}_test PRIVATE GTest::gtest_main GTest::gmock ${ARGN})
  target_compile_definitions(${name}_test PRIVATE SEVM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name}_test PRIVATE -O1)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
  sevm_add_test(${name} ${name}_test)
endfunction()

sevm_tests(support sevm_support)
sevm_tests(grammar sevm_grammar)
sevm_tests(mir sevm_opt)
sevm_tests(forest sevm_forest)

file(GLOB reference_sources CONFIGURE_DEPENDS reference/*.cpp)
add_library(reference STATIC ${reference_sources})
target_include_directories(reference PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(reference PUBLIC sevm_grammar)

sevm_tests(vm sevm_api)
sevm_tests(api sevm_api)
add_executable(api_host api/host/main.cpp)
target_include_directories(api_host PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(api_host PRIVATE sevm_api)
target_compile_options(api_host PRIVATE -O1)
set_target_properties(api_host PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
target_compile_definitions(api_test PRIVATE SEVM_HOST="$<TARGET_FILE:api_host>")
add_dependencies(api_test api_host)
# The public headers, against the shared library; one file is strict C99.
sevm_tests(capi sevm_shared Threads::Threads)
target_sources(capi_test PRIVATE capi/from_c.c)
set_target_properties(capi_test PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
set_source_files_properties(capi/from_c.c PROPERTIES COMPILE_OPTIONS -pedantic-errors)
sevm_tests(walk sevm_api)
sevm_tests(examples sevm::sevm)
target_include_directories(examples_test PRIVATE ${PROJECT_SOURCE_DIR}/examples)
add_subdirectory(examples)
sevm_tests(property sevm_api reference)
sevm_tests(grammars sevm_api reference)
sevm_add_test(grammars.page ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/grammars/page.py
              $<TARGET_FILE:sevm> ${PROJECT_SOURCE_DIR}/docs/beyond-context-free.md)
add_subdirectory(conformance)
sevm_tests(cli)
target_compile_definitions(cli_test PRIVATE SEVM_BINARY="$<TARGET_FILE:sevm>")
add_dependencies(cli_test sevm)

# A library built with a sanitizer cannot be loaded by the plain programs that these build.
if(SEVM_INSTALL AND NOT SEVM_SANITIZE AND NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  foreach(route symbols program find_package pkg_config ctypes man_page)
    sevm_add_test(packaging.${route} ${Python3_EXECUTABLE}
                  ${CMAKE_CURRENT_SOURCE_DIR}/packaging/routes.py --build ${PROJECT_BINARY_DIR} ${route})
  endforeach()
endif()
