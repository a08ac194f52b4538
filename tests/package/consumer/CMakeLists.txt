# A project outside wellposed. It uses the installed package, or the repository at WELLPOSED_GIT_URL.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(WELLPOSED_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(wellposed GIT_REPOSITORY ${WELLPOSED_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(wellposed)
else()
  find_package(wellposed 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cc)
target_link_libraries(consumer PRIVATE wellposed::wellposed)
