cmake_minimum_required(VERSION 3.21)
project(first_solve LANGUAGES C CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(first_solve first_solve.cc)
target_link_libraries(first_solve PRIVATE wellposed::wellposed)
