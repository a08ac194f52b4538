# libFuzzer targets, built by clang from the parsers' sources alone. They are no part of the default
# build or of CTest: `cmake --build build/release --target fuzz_table fuzz_formula`.
find_program(WELLPOSED_FUZZ_COMPILER NAMES clang++ clang++-14)
if(NOT WELLPOSED_FUZZ_COMPILER)
  return()
endif()

function(wellposed_add_fuzzer name)
  set(sources ${ARGN})
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/source/)
  add_custom_target(fuzz_${name} VERBATIM
    COMMAND ${WELLPOSED_FUZZ_COMPILER} -std=c++17 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS
      -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
      -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/source
      ${CMAKE_CURRENT_SOURCE_DIR}/${name}.cc ${sources} ${WELLPOSED_MUPARSER_LIBRARY}
      -o ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/fuzz_${name})
endfunction()

wellposed_add_fuzzer(table io/cell.cc io/dialect.cc io/matrix_file.cc io/parsed_table.cc
  io/record.cc io/sheet.cc io/table.cc io/table_header.cc io/table_layout.cc io/text_file.cc
  io/utf8.cc)
wellposed_add_fuzzer(formula operators/formula.cc operators/formula_compiler.cc
  operators/formula_operations.cc)
