include(CheckLinkerFlag)
# Linking against deal.II takes 1 s with lld and 30 s with the default linker.
check_linker_flag(CXX -fuse-ld=lld WELLPOSED_HAVE_LLD)

# Options of our own targets. None of them reaches a program that links the library.
function(wellposed_set_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
    -Woverloaded-virtual -Wimplicit-fallthrough -Wfloat-conversion $<$<OR:$<CONFIG:Release>,$<CONFIG:>>:-O2>)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(WELLPOSED_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(WELLPOSED_HAVE_LLD)
    target_link_options(${target} PRIVATE -fuse-ld=lld)
  endif()
  if(WELLPOSED_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()
