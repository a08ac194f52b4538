# A tutorial fails unless its solves converge with the true error within the bound.
if(WELLPOSED_BUILD_EXAMPLES)
  add_test(NAME inverse_source COMMAND ${WELLPOSED_MPIEXEC} -n 2 $<TARGET_FILE:inverse_source> 1)
  add_test(NAME backward_heat COMMAND backward_heat)
  set_tests_properties(inverse_source backward_heat PROPERTIES ENVIRONMENT "${mpi_environment}")
  set_tests_properties(inverse_source PROPERTIES PROCESSORS 2 TIMEOUT 900)
endif()

if(NOT WELLPOSED_INSTALL)
  return()
endif()

add_test(NAME package COMMAND ${CMAKE_COMMAND}
  -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DBUILD_DIR=${PROJECT_BINARY_DIR}
  -DWORK_DIR=${CMAKE_CURRENT_BINARY_DIR}/work -DBUILD_TYPE=$<CONFIG>
  -DGENERATOR=${CMAKE_GENERATOR} -DCOMPILER=${CMAKE_CXX_COMPILER}
  "-DFLAGS=$<$<BOOL:${WELLPOSED_HAVE_LLD}>:-fuse-ld=lld> $<$<BOOL:${WELLPOSED_SANITIZE}>:-fsanitize=address,undefined>"
  "-DFLAVOURS=$<JOIN:${DEAL_II_BUILD_TYPES},+>"
  -P ${CMAKE_CURRENT_SOURCE_DIR}/install_and_use.cmake)
set_tests_properties(package PROPERTIES ENVIRONMENT "${mpi_environment}")
