cmake_minimum_required(VERSION 3.22)
project(orbitau VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Periodic orbits of delay equations and their stability")

option(ORBITAU_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(ORBITAU_BENCHMARKS "Build the benchmarks" OFF)
option(ORBITAU_FUZZERS "Build the libFuzzer targets (Clang only)" OFF)
option(ORBITAU_NATIVE "Use this machine's vector instructions; a package has to do without" OFF)
option(ORBITAU_STRICT "Treat warnings as errors" OFF)
option(ORBITAU_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
include(GNUInstallDirs)

include(tools/cmake/dependencies.cmake)
include(tools/cmake/options.cmake)

add_subdirectory(libs)
add_subdirectory(tools)
