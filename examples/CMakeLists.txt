# Each folder that holds a program of its own name is an example.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(example IN LISTS folders)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${example}/${example}.cc)
    add_subdirectory(${example})
    wellposed_set_options(${example})
  endif()
endforeach()
