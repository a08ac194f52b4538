cmake_minimum_required(VERSION 3.21)
project(paper_tables LANGUAGES C CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(paper_tables paper_tables.cc)
target_link_libraries(paper_tables PRIVATE wellposed::wellposed)
