# The program is compiled with the installed headers alone on its path, and may not reach past them.
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp cli/*.hpp)
foreach(source IN LISTS sources)
  file(STRINGS ${source} outside REGEX "^#include (\".*/|</|<.*[.][.])")
  if(outside)
    message(FATAL_ERROR "${source} may include only its neighbours and <orbitau/...>: ${outside}")
  endif()
endforeach()
add_executable(orbitau_program ${sources})
set_target_properties(orbitau_program PROPERTIES
  OUTPUT_NAME orbitau ORBITAU_LINKS_STATICALLY "${link_statically}")
target_link_libraries(orbitau_program PRIVATE orbitau_static orbitau_flags CLI11::CLI11)
target_compile_options(orbitau_program PRIVATE $<$<CONFIG:Release>:-O1> $<$<BOOL:${ORBITAU_SANITIZE}>:-O0>)

# The program finds the copies of its models by one relative path, in the build tree as when installed.
file(RELATIVE_PATH models_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/orbitau/models)
target_compile_definitions(orbitau_program PRIVATE ORBITAU_MODELS="${models_from_program}")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.dde)
foreach(model IN LISTS models)
  cmake_path(GET model FILENAME name)
  configure_file(${model} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${models_from_program}/${name} COPYONLY)
endforeach()
