cmake_minimum_required(VERSION 3.21)
project(backward_heat CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(backward_heat backward_heat.cc)
target_link_libraries(backward_heat PRIVATE wellposed::wellposed)
