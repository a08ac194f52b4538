# The benchmarks are no part of the default build or of CTest. The target `bench` runs them.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  add_custom_target(bench VERBATIM
    COMMAND ${CMAKE_COMMAND} -E echo "Install Google Benchmark (libbenchmark-dev) and configure again."
    COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

# Debian's NumPy belongs to Debian's interpreter, which need not be the first on the PATH.
find_program(WELLPOSED_PYTHON python3 HINTS /usr/bin DOC "A Python with NumPy, for the baseline")

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(benchmarks EXCLUDE_FROM_ALL ${sources})
wellposed_set_options(benchmarks)
target_include_directories(benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(benchmarks PRIVATE
  WELLPOSED_SOURCE_DIR="${PROJECT_SOURCE_DIR}" WELLPOSED_DRIVER="$<TARGET_FILE:wellposed_driver>"
  WELLPOSED_MPIEXEC="${WELLPOSED_MPIEXEC}" WELLPOSED_PYTHON="${WELLPOSED_PYTHON}")
target_link_libraries(benchmarks PRIVATE
  wellposed::wellposed benchmark::benchmark nlohmann_json::nlohmann_json
  ${WELLPOSED_LAPACKE_LIBRARY})
add_dependencies(benchmarks wellposed_driver)

add_custom_target(bench USES_TERMINAL VERBATIM
  COMMAND ${CMAKE_COMMAND} -E env ${mpi_environment} $<TARGET_FILE:benchmarks>)
add_dependencies(bench benchmarks)
