# A project that embeds sevm. routes.py copies it out of the checkout and builds it by each route.
cmake_minimum_required(VERSION 3.25)
project(consumer C)

if(SEVM_URL)
  include(FetchContent)
  FetchContent_Declare(sevm GIT_REPOSITORY ${SEVM_URL} GIT_TAG ${SEVM_COMMIT})
  FetchContent_MakeAvailable(sevm)
else()
  find_package(sevm 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE sevm::sevm)
target_compile_definitions(consumer PRIVATE GRAMMAR_DIR="${sevm_GRAMMAR_DIR}")
