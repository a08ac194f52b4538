find_package(GTest REQUIRED)
find_program(WELLPOSED_MPIEXEC NAMES mpiexec mpirun REQUIRED)

set(WELLPOSED_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
  "Measured data and reference tables. Tests that read them are skipped where they are absent.")

# Open MPI: stay on this machine, and allow more ranks than cores, also in containers run as root.
set(mpi_environment
  OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OPENBLAS_NUM_THREADS=1
  # Open MPI leaks. Telling its leaks from ours takes an unwinder that is ten times too slow.
  ASAN_OPTIONS=detect_leaks=0)

# Where these are read as one unit, GoogleMock must come before deal.II's macro Assert.
add_library(test_support STATIC support/dense_reference.cc support/box_space.cc)
wellposed_set_options(test_support)
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR}/source ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC wellposed::wellposed GTest::gmock Eigen3::Eigen)

# One program a folder, because a program that loads deal.II needs 0.4 s to start.
function(wellposed_add_test_program folder sources)
  set(target test_${folder})
  add_executable(${target} ${sources})
  wellposed_set_options(${target})
  # Quicker to compile than -O2. With -O0, Eigen makes the dense references 100 times slower.
  target_compile_options(${target} PRIVATE -O1)
  # GCC takes an included source for a header, and objects to its fixtures.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/source ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE
    WELLPOSED_SOURCE_DIR="${PROJECT_SOURCE_DIR}" WELLPOSED_SHARED_DIR="${WELLPOSED_SHARED_DIR}"
    WELLPOSED_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" WELLPOSED_MPIEXEC="${WELLPOSED_MPIEXEC}")
  target_link_libraries(${target} PRIVATE
    wellposed::wellposed GTest::gmock Eigen3::Eigen nlohmann_json::nlohmann_json)
endfunction()

foreach(folder algebra krylov tikhonov bounds solver fe operators study io driver)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  wellposed_add_test_program(${folder} "${sources}")
  target_link_libraries(test_${folder} PRIVATE GTest::gtest_main)
  if(folder MATCHES "algebra|krylov|tikhonov|bounds|solver")
    target_link_libraries(test_${folder} PRIVATE test_support)
  endif()
  add_test(NAME ${folder} COMMAND test_${folder})
endforeach()
set_tests_properties(bounds study PROPERTIES LABELS statistical)
target_link_libraries(test_io PRIVATE PNG::PNG TIFF::TIFF)
add_dependencies(test_driver wellposed_driver)
set_tests_properties(driver PROPERTIES ENVIRONMENT "${mpi_environment}")

function(wellposed_add_parallel_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  wellposed_add_test_program(${folder} "${sources};support/mpi_main.cc")
  foreach(ranks IN LISTS ARGN)
    add_test(NAME ${folder}_${ranks}
      COMMAND ${WELLPOSED_MPIEXEC} -n ${ranks} $<TARGET_FILE:test_${folder}>)
    set_tests_properties(${folder}_${ranks} PROPERTIES
      ENVIRONMENT "${mpi_environment}" PROCESSORS ${ranks} TIMEOUT 900)
  endforeach()
endfunction()
wellposed_add_parallel_tests(mpi 1 2 3 5)
wellposed_add_parallel_tests(hosts 1 2 3)

# Tests that are not GoogleTest programs bring their own CMakeLists.txt.
foreach(folder package performance fuzz)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
