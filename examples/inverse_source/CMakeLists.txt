cmake_minimum_required(VERSION 3.21)
project(inverse_source CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(inverse_source inverse_source.cc)
target_link_libraries(inverse_source PRIVATE wellposed::wellposed)
