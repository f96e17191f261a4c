include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/orbitau)
install(TARGETS ${installed_program})
install(TARGETS orbitau EXPORT orbitau)
install(EXPORT orbitau NAMESPACE orbitau:: FILE orbitauConfig.cmake DESTINATION ${package_folder})
# Later releases only add to the interface, so any of them serves.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/orbitauConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/orbitauConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY libs/api/include/ TYPE INCLUDE)
install(DIRECTORY models DESTINATION ${CMAKE_INSTALL_DATADIR}/orbitau)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
orbitau_install_notices(${CMAKE_INSTALL_DOCDIR} copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The orbitau maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "The orbitau program, its C++ library and example models. It computes periodic orbits,\nFloquet multipliers with error bars, bifurcations and stability charts.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
include(CPack)
