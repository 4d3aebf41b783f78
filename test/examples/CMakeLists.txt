# Runs the two programs. A test passes if its output matches.
function(sevm_example_test name output)
  sevm_add_test(examples.${name} ${ARGN})
  set_property(TEST examples.${name} PROPERTY PASS_REGULAR_EXPRESSION "${output}")
endfunction()

sevm_example_test(calculator "^18\n4\n160\n-4\n0.25\n$" calculator
                  "r = 3$<SEMICOLON> 2 * r^2$<SEMICOLON> sqrt(16)$<SEMICOLON> sqrt = 10$<SEMICOLON> sqrt(16)$<SEMICOLON> 1 - 2 - 3$<SEMICOLON> 2(0.5) / 2^2")
sevm_example_test(calculator.unknown ":1:5: error: no reading survives this `variable`" calculator
                  "1 + x")
sevm_example_test(calculator.zero ":1:5: error: no reading survives this `divide`" calculator
                  "1 + 2 / log(1)")

add_custom_command(OUTPUT headers.i DEPENDS headers.c
                   COMMAND ${CMAKE_C_COMPILER} -O2 -E ${CMAKE_CURRENT_SOURCE_DIR}/headers.c -o headers.i)
add_custom_target(example_input ALL DEPENDS headers.i)
sevm_example_test(typedefs " trees before, 1 after\n$" typedefs
                  ${PROJECT_SOURCE_DIR}/grammars/c.sevm ${CMAKE_CURRENT_BINARY_DIR}/headers.i)
