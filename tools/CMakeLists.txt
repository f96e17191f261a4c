# The program is compiled with the installed headers alone on its path, and may not reach past them.
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp cli/*.hpp)
foreach(source IN LISTS sources)
  file(STRINGS ${source} outside REGEX "^#include (\".*/|</|<.*[.][.])")
  if(outside)
    message(FATAL_ERROR "${source} may include only its neighbours and <orbitau/...>: ${outside}")
  endif()
endforeach()
add_library(orbitau_cli OBJECT ${sources})
target_link_libraries(orbitau_cli PUBLIC orbitau_static orbitau_flags CLI11::CLI11)
target_compile_options(orbitau_cli PRIVATE $<$<CONFIG:Release>:-O1> $<$<BOOL:${ORBITAU_SANITIZE}>:-O0>)

add_executable(orbitau_program)
target_link_libraries(orbitau_program PRIVATE orbitau_cli)
set_target_properties(orbitau_program PROPERTIES
  OUTPUT_NAME orbitau ORBITAU_LINKS_STATICALLY "${link_statically}")

# What is installed may be handed on, and the LGPL of KLU and glibc asks that they can be replaced.
if(link_statically)
  add_executable(orbitau_dynamic_program)
  target_link_libraries(orbitau_dynamic_program PRIVATE orbitau_cli)
  set_target_properties(orbitau_dynamic_program PROPERTIES
    OUTPUT_NAME orbitau RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/dynamic)
  set(installed_program orbitau_dynamic_program PARENT_SCOPE)
else()
  set(installed_program orbitau_program PARENT_SCOPE)
endif()

# The program finds the copies of its models by one relative path, in the build tree as when installed.
file(RELATIVE_PATH models_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/orbitau/models)
target_compile_definitions(orbitau_cli PRIVATE ORBITAU_MODELS="${models_from_program}")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.dde)
foreach(model IN LISTS models)
  cmake_path(GET model FILENAME name)
  configure_file(${model} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${models_from_program}/${name} COPYONLY)
endforeach()
