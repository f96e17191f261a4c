# A module is the static library of one folder. It stands ABOVE some of those before it in this
# file, and may include only their headers and those that they may include.
function(orbitau_module name)
  cmake_parse_arguments(ARG "" "OPTIMIZE" "ABOVE;USES;EXPORTS" ${ARGN})
  file(GLOB files CONFIGURE_DEPENDS ${name}/*.cpp ${name}/*.hpp)
  set(visible ${name} ${ARG_EXPORTS})
  foreach(lower IN LISTS ARG_ABOVE)
    list(APPEND visible ${visible_from_${lower}})
  endforeach()
  set(visible_from_${name} ${visible} PARENT_SCOPE)
  foreach(file IN LISTS files)
    file(STRINGS ${file} folders REGEX "^#include \"")
    list(FILTER folders EXCLUDE REGEX "orbitau/events.hpp")  # enums alone, which all may name
    list(TRANSFORM folders REPLACE "^#include \"(.*)/.*" "\\1")
    list(REMOVE_ITEM folders ${visible})
    if(folders)
      message(FATAL_ERROR "${file} includes from ${folders}, which is not below ${name}")
    endif()
  endforeach()

  string(REPLACE / _ name ${name})
  string(REPLACE / _ ARG_ABOVE "${ARG_ABOVE}")
  add_library(orbitau_${name} STATIC ${files})
  list(TRANSFORM ARG_ABOVE PREPEND orbitau_)
  target_link_libraries(orbitau_${name} PUBLIC orbitau_options ${ARG_ABOVE} PRIVATE ${ARG_USES})
  set_target_properties(orbitau_${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  # Only the inner loops repay the compile time of full optimization.
  if(ARG_OPTIMIZE)
    target_compile_options(orbitau_${name} PRIVATE $<$<CONFIG:Release>:-O${ARG_OPTIMIZE}>)
  endif()
endfunction()

orbitau_module(support USES orbitau_spdlog fmt::fmt-header-only Threads::Threads OPTIMIZE 1)

orbitau_module(algebra ABOVE support USES Eigen3::Eigen Boost::headers orbitau_solvers)

orbitau_module(eigenvalues ABOVE algebra USES Eigen3::Eigen)

orbitau_module(continuation ABOVE algebra OPTIMIZE 2)
set(public_headers ${CMAKE_CURRENT_SOURCE_DIR}/api/include)
target_include_directories(orbitau_continuation PUBLIC ${public_headers})

orbitau_module(polynomial ABOVE algebra)

orbitau_module(linear ABOVE polynomial)

orbitau_module(symbolic ABOVE polynomial)

orbitau_module(model ABOVE symbolic linear OPTIMIZE 2)

orbitau_module(language ABOVE model OPTIMIZE 1)

orbitau_module(simulation ABOVE model USES Boost::headers)

orbitau_module(orbit ABOVE simulation)

orbitau_module(floquet ABOVE linear eigenvalues OPTIMIZE 2)

orbitau_module(characteristic ABOVE floquet OPTIMIZE 2)

orbitau_module(equilibrium ABOVE simulation characteristic OPTIMIZE 2)

orbitau_module(analysis ABOVE orbit equilibrium OPTIMIZE 2)

orbitau_module(families ABOVE continuation analysis OPTIMIZE 1)

orbitau_module(families/equilibria ABOVE families equilibrium OPTIMIZE 2)

orbitau_module(families/orbits ABOVE families/equilibria OPTIMIZE 2)

orbitau_module(families/equilibrium_curves ABOVE families/equilibria OPTIMIZE 2)

orbitau_module(families/orbit_curves ABOVE families/orbits OPTIMIZE 2)

orbitau_module(diagram ABOVE families/equilibrium_curves families/orbit_curves OPTIMIZE 1)

orbitau_module(io ABOVE simulation language USES nlohmann_json::nlohmann_json OPTIMIZE 1)

# From here on, the modules define what the installed headers declare.
orbitau_module(api ABOVE diagram io EXPORTS orbitau OPTIMIZE 1)
include(${PROJECT_SOURCE_DIR}/tools/cmake/bundle.cmake)
orbitau_bundle_models(orbitau_api)

orbitau_module(report ABOVE api USES nlohmann_json::nlohmann_json OPTIMIZE 2)

orbitau_module(plot ABOVE report OPTIMIZE 1)

# Optimizing instrumented code is slow, and these modules have no inner loops.
foreach(name language equilibrium analysis families families_equilibria families_orbits
        families_equilibrium_curves families_orbit_curves diagram io api report plot)
  target_compile_options(orbitau_${name} PRIVATE $<$<BOOL:${ORBITAU_SANITIZE}>:-O0>)
endforeach()

# All the code behind the installed headers, and no other header: for the program.
add_library(orbitau_static INTERFACE)
target_link_libraries(orbitau_static INTERFACE $<LINK_ONLY:orbitau_plot>)
target_include_directories(orbitau_static INTERFACE ${public_headers})

# The one library that is installed. It hides all the others, and their dependencies.
add_library(orbitau SHARED
  $<TARGET_OBJECTS:orbitau_api> $<TARGET_OBJECTS:orbitau_report> $<TARGET_OBJECTS:orbitau_plot>)
add_library(orbitau::orbitau ALIAS orbitau)
target_link_libraries(orbitau PRIVATE orbitau_plot)
target_compile_features(orbitau PUBLIC cxx_std_20)
target_include_directories(orbitau PUBLIC
  $<BUILD_INTERFACE:${public_headers}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(orbitau PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} LINKER_LANGUAGE CXX)
