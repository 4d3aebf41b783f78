# One static library to a folder. A layer links only the layers declared before it.
function(sevm_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(sevm_${name} STATIC ${sources})
  target_include_directories(sevm_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}
                                                 ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(sevm_${name} PUBLIC ${ARGN})
endfunction()

sevm_layer(support fmt::fmt ICU::uc)
sevm_layer(grammar sevm_support)
sevm_layer(mir sevm_grammar)
sevm_layer(opt sevm_mir)
sevm_layer(forest sevm_opt)
sevm_layer(runtime sevm_forest)
sevm_layer(vm sevm_runtime)
sevm_layer(backends sevm_runtime)
# Merging the stores of a small record into one vector stalls the loads that follow at once.
target_compile_options(sevm_vm PRIVATE -fno-tree-slp-vectorize)
target_compile_options(sevm_backends PRIVATE -fno-tree-slp-vectorize)
sevm_layer(api sevm_vm sevm_backends spdlog::spdlog Threads::Threads ${CMAKE_DL_LIBS})

# The JIT is a module that sevm_api loads on first use. It needs nothing from the layers but types.
find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
file(GLOB jit_sources CONFIGURE_DEPENDS jit/*.cpp)
add_library(sevm_jit MODULE ${jit_sources})
set_target_properties(sevm_jit PROPERTIES PREFIX "" OUTPUT_NAME sevm-jit-${PROJECT_VERSION})
target_include_directories(sevm_jit PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(sevm_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_compile_options(sevm_jit PRIVATE -O1)
target_link_libraries(sevm_jit PRIVATE LLVM)
target_compile_definitions(sevm_api PRIVATE SEVM_VERSION="${PROJECT_VERSION}"
                           SEVM_JIT_MODULE="$<TARGET_FILE_NAME:sevm_jit>")
set_property(SOURCE api/jit_module.cpp APPEND PROPERTY
             COMPILE_DEFINITIONS SEVM_BIN_TO_LIB="${sevm_bin_to_lib}")
add_dependencies(sevm_api sevm_jit)

# libsevm.so, from the objects that the binary links statically. SOVERSION changes only if a program
# linked against an earlier release would break.
add_library(sevm_shared SHARED $<TARGET_OBJECTS:sevm_api>)
add_library(sevm::sevm ALIAS sevm_shared)
set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(sevm_shared PROPERTIES OUTPUT_NAME sevm EXPORT_NAME sevm
                      VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${exports})
target_include_directories(sevm_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(sevm_shared PRIVATE sevm_api)
# It is never unloaded, because its background thread and its native code may outlive a dlclose.
target_link_options(sevm_shared PRIVATE LINKER:--version-script=${exports} LINKER:-z,nodelete)
