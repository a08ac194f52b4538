# `cmake --install` gives the library, its headers, the driver and find_package(wellposed).
# `cpack` puts the same into a .deb.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/wellposed)

# The installed files find each other wherever they are moved, and deal.II where it was.
set_target_properties(wellposed PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS wellposed EXPORT wellposed INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(TARGET wellposed_driver)
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(wellposed_driver PROPERTIES
    INSTALL_RPATH $ORIGIN/${to_library} INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS wellposed_driver)
endif()
install(DIRECTORY include/wellposed TYPE INCLUDE)
install(DIRECTORY docs examples TYPE DOC REGEX "examples/CMakeLists.txt$" EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)

install(EXPORT wellposed NAMESPACE wellposed:: FILE wellposed-targets.cmake
  DESTINATION ${package_dir})
configure_file(cmake/wellposed-config.cmake.in package/wellposed-config.cmake @ONLY)
write_basic_package_version_file(package/wellposed-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES
  cmake/deal_ii_target.cmake
  ${PROJECT_BINARY_DIR}/package/wellposed-config.cmake
  ${PROJECT_BINARY_DIR}/package/wellposed-config-version.cmake
  DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The wellposed authors")
  set(CPACK_PACKAGE_DESCRIPTION
    "The library, its headers and CMake package, and the program wellposed.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libdeal.ii-dev)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, libopenblas0")
  include(CPack)
endif()
