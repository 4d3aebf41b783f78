# The program that tools/fuzz runs. ../CMakeLists.txt makes a test of this folder's sources.
add_executable(sevm-fuzz libfuzzer/main.cpp libfuzzer/mutator.cpp targets.cpp
               readers.cpp engines.cpp)
target_include_directories(sevm-fuzz PRIVATE ..)
target_link_libraries(sevm-fuzz PRIVATE sevm_api)
target_link_options(sevm-fuzz PRIVATE -fsanitize=fuzzer)
