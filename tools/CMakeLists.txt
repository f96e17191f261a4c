file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(orbitau_program ${sources})
set_target_properties(orbitau_program PROPERTIES
  OUTPUT_NAME orbitau ORBITAU_LINKS_STATICALLY "${link_statically}")
target_link_libraries(orbitau_program PRIVATE orbitau_plot CLI11::CLI11)
target_compile_options(orbitau_program PRIVATE $<$<CONFIG:Release>:-O1>)

# The program finds its models by one relative path, in the build tree as when installed.
file(RELATIVE_PATH models_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/orbitau/models)
target_compile_definitions(orbitau_program PRIVATE ORBITAU_MODELS="${models_from_program}")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.dde)
foreach(model IN LISTS models)
  cmake_path(GET model FILENAME name)
  configure_file(${model} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${models_from_program}/${name} COPYONLY)
endforeach()
