cmake_minimum_required(VERSION 3.21)
project(accuracy_table LANGUAGES C CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(accuracy_table accuracy_table.cc)
target_link_libraries(accuracy_table PRIVATE wellposed::wellposed)
