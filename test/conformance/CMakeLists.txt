add_executable(reference_sevm reference_main.cpp)
target_link_libraries(reference_sevm PRIVATE reference)
set_target_properties(reference_sevm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)

set(run ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/run.py)
sevm_add_test(conformance.reference
              ${run} --sevm $<TARGET_FILE:reference_sevm> --engines reference --optimized-only)

foreach(engine interp jit gll sgtdbf elr peg)
  foreach(suite core lexical context)
    sevm_add_test(conformance.${engine}.${suite} ${run} --sevm $<TARGET_FILE:sevm>
                  --engines ${engine} ${CMAKE_CURRENT_SOURCE_DIR}/${suite}.toml)
  endforeach()
endforeach()
sevm_add_test(conformance.mir ${run} --sevm $<TARGET_FILE:sevm> --engines interp --through-mir)
