# A module is the static library of one folder. It links only to modules above it in this file.
function(orbitau_module name)
  cmake_parse_arguments(ARG "" "" "ABOVE;USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(orbitau_${name} STATIC ${sources})
  list(TRANSFORM ARG_ABOVE PREPEND orbitau_)
  target_link_libraries(orbitau_${name} PUBLIC orbitau_options ${ARG_ABOVE} PRIVATE ${ARG_USES})
  set_target_properties(orbitau_${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

orbitau_module(numerics USES Eigen3::Eigen Boost::headers orbitau_spdlog orbitau_solvers)
orbitau_module(model ABOVE numerics)
orbitau_module(orbit ABOVE model USES Boost::headers orbitau_solvers)
orbitau_module(floquet ABOVE numerics USES Eigen3::Eigen)
target_include_directories(orbitau_floquet SYSTEM PRIVATE ${SPECTRA_INCLUDE_DIR})
orbitau_module(analysis ABOVE orbit floquet)
orbitau_module(continuation ABOVE analysis USES Threads::Threads)
orbitau_module(io ABOVE continuation USES nlohmann_json::nlohmann_json)

# Only the numerics repay the compile time of full optimization.
foreach(name analysis continuation)
  target_compile_options(orbitau_${name} PRIVATE $<$<CONFIG:Release>:-O2>)
endforeach()
target_compile_options(orbitau_io PRIVATE $<$<CONFIG:Release>:-O1>)

# The one library that is installed. It hides all the others, and their dependencies.
file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp)
add_library(orbitau SHARED ${api_sources})
add_library(orbitau::orbitau ALIAS orbitau)
target_link_libraries(orbitau PRIVATE orbitau_io)
target_compile_features(orbitau PUBLIC cxx_std_20)
target_include_directories(orbitau PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/api/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(orbitau PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
