add_library(wellposed SHARED)
add_library(wellposed::wellposed ALIAS wellposed)

# A folder includes only from itself and from those before it in this list.
foreach(folder algebra krylov noise penalties tikhonov bounds solver fe operators problem study io)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  target_sources(wellposed PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
file(GLOB_RECURSE sources operators/integral/*.cc)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP integral)

set_source_files_properties(operators/formula/formula_operations.cc operators/matrix/matrix_rows.cc
  PROPERTIES COMPILE_OPTIONS "-fopenmp-simd;-fno-math-errno;-fno-trapping-math")

wellposed_set_options(wellposed)
target_compile_features(wellposed PUBLIC cxx_std_17)
target_include_directories(wellposed
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(wellposed
  PUBLIC wellposed::deal_II
  PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json ${WELLPOSED_LAPACKE_LIBRARY}
    ${WELLPOSED_MUPARSER_LIBRARY} Iconv::Iconv PNG::PNG TIFF::TIFF ${WELLPOSED_TBB_TARGET})
# A host that uses Eigen with other vector instructions must not replace our copies of its inline
# functions: they align memory differently.
target_link_options(wellposed PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
set_target_properties(wellposed PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  UNITY_BUILD_MODE GROUP)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cc)
add_executable(wellposed_driver ${driver_sources})
set_target_properties(wellposed_driver PROPERTIES OUTPUT_NAME wellposed)
wellposed_set_options(wellposed_driver)
target_compile_definitions(wellposed_driver PRIVATE WELLPOSED_VERSION="${PROJECT_VERSION}")
target_link_libraries(wellposed_driver PRIVATE
  wellposed::wellposed nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
