cmake_minimum_required(VERSION 3.21)
project(wellposed VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Linear ill-posed problems on deal.II finite element spaces, with error bounds")

option(WELLPOSED_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(WELLPOSED_BUILD_EXAMPLES "Build the example programs" ${PROJECT_IS_TOP_LEVEL})
option(WELLPOSED_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
option(WELLPOSED_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(cmake/dependencies.cmake)
include(cmake/compiler_options.cmake)

add_subdirectory(source)
if(WELLPOSED_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(WELLPOSED_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
