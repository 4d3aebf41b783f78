# bench/run builds this, after bench/prepare has filled the binary folder. No peer is looked for
# here, so a build folder that once ran the benchmarks still configures without them.
find_package(benchmark REQUIRED)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sevm-bench ${sources})
target_include_directories(sevm-bench PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(sevm-bench PRIVATE benchmark::benchmark fmt::fmt)
target_compile_options(sevm-bench PRIVATE -O1)
add_dependencies(sevm-bench sevm)

# peers/NAME.cpp becomes peer-NAME. Like the JIT, it is compiled for this CPU.
function(sevm_peer name)
  add_executable(peer-${name} peers/${name}.cpp)
  target_include_directories(peer-${name} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)
  target_compile_options(peer-${name} PRIVATE -O3 -march=native)
  target_link_libraries(peer-${name} PRIVATE ${ARGN})
  add_dependencies(sevm-bench peer-${name})
endfunction()

sevm_peer(expat -lexpat)
sevm_peer(rapidjson)
sevm_peer(simdjson -lsimdjson)
sevm_peer(tree_sitter ${CMAKE_CURRENT_BINARY_DIR}/libtree-sitter.a)
