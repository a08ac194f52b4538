cmake_minimum_required(VERSION 3.21)
project(convergence_study LANGUAGES C CXX)

if(NOT TARGET wellposed::wellposed)
  find_package(wellposed REQUIRED)
endif()

add_executable(convergence_study convergence_study.cc)
target_link_libraries(convergence_study PRIVATE wellposed::wellposed)
