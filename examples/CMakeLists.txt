# Both use only the public headers and the shared library.
add_executable(calculator calculator.c)
set_target_properties(calculator PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(calculator PRIVATE -pedantic)
target_link_libraries(calculator PRIVATE sevm::sevm m)

add_executable(typedefs typedefs.cpp)
target_link_libraries(typedefs PRIVATE sevm::sevm)
