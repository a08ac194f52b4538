# libFuzzer targets, which clang builds from the parsers' sources. They are no part of the default
# build or of CTest; docs/contributing.md says how to run them.
find_program(WELLPOSED_FUZZ_COMPILER NAMES clang++ clang++-14)
if(NOT WELLPOSED_FUZZ_COMPILER)
  return()
endif()

# Compiles the sources as one unit, so that the standard headers are read once.
function(wellposed_add_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 fuzzer "" "" "SOURCES;OPTIONS")
  list(TRANSFORM fuzzer_SOURCES PREPEND "-include${PROJECT_SOURCE_DIR}/")
  add_custom_target(fuzz_${name} VERBATIM COMMAND_EXPAND_LISTS
    COMMAND ${WELLPOSED_FUZZ_COMPILER} -std=c++17 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS
      -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
      -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/source
      ${fuzzer_SOURCES} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.cc ${fuzzer_OPTIONS}
      -o ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/fuzz_${name})
endfunction()

set(table_reader cell dialect matrix_file parsed_table record sheet table table_header table_layout
  text_file)
list(TRANSFORM table_reader REPLACE ".+" "source/io/reading/\\0.cc")
list(APPEND table_reader source/io/utf8.cc)
wellposed_add_fuzzer(table SOURCES ${table_reader} tests/fuzz/small_memory.cc)
wellposed_add_fuzzer(matrix SOURCES ${table_reader} tests/fuzz/small_memory.cc)
set(mesh_reader coarse_mesh gmsh_file vtk_file)
list(TRANSFORM mesh_reader REPLACE ".+" "source/problem/mesh_file/\\0.cc")
wellposed_add_fuzzer(mesh SOURCES ${mesh_reader})
wellposed_add_fuzzer(formula
  SOURCES source/operators/formula/formula.cc source/operators/formula/formula_compiler.cc
    source/operators/formula/formula_operations.cc source/operators/formula/special_functions.cc
    source/operators/formula/cancellation.cc
  OPTIONS ${WELLPOSED_MUPARSER_LIBRARY})
set(deal_ii_files ${DEAL_II_LIBRARIES_${WELLPOSED_DEAL_II_FLAVOUR}})
list(FILTER deal_ii_files INCLUDE REGEX "^/")
wellposed_add_fuzzer(input_file
  SOURCES source/driver/input.cc source/driver/input_file.cc source/driver/key.cc
    source/driver/keys.cc source/driver/values.cc
  OPTIONS "-I$<JOIN:${DEAL_II_INCLUDE_DIRS},;-I>" -w -fuse-ld=lld $<TARGET_FILE:wellposed>
    -Wl,-rpath,$<TARGET_FILE_DIR:wellposed> ${deal_ii_files})
add_dependencies(fuzz_input_file wellposed)
