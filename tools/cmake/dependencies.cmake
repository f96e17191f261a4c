# The least versions are those of docs/architecture.md. They are compared here and not by
# find_package, which takes a request for Eigen 3.4 as a ban on Eigen 5, and names no cure.
function(orbitau_require name found least package)
  if(NOT found)
    message(FATAL_ERROR "orbitau needs ${name} ${least} or later, and finds none. "
                        "On Debian and Ubuntu: apt-get install ${package}")
  elseif(found VERSION_LESS least)
    message(FATAL_ERROR "orbitau needs ${name} ${least} or later, but finds ${found}. If your system's "
                        "${package} is that old, build a newer one and add its prefix to CMAKE_PREFIX_PATH.")
  endif()
endfunction()

macro(orbitau_find name least package)
  find_package(${name} QUIET NO_MODULE ${ARGN})
  if(NOT ${name}_FOUND AND NOT ${name}_VERSION VERSION_LESS ${least})
    find_package(${name} REQUIRED NO_MODULE ${ARGN})  # it says which part is missing
  endif()
  orbitau_require(${name} "${${name}_VERSION}" ${least} ${package})
endmacro()

orbitau_find(Eigen3 3.4 libeigen3-dev)
orbitau_find(Boost 1.74 libboost-dev)
orbitau_find(SUNDIALS 6.0 libsundials-dev COMPONENTS cvode kinsol nvecserial)
orbitau_find(fmt 9.0 libfmt-dev)
orbitau_find(spdlog 1.10 libspdlog-dev)
orbitau_find(nlohmann_json 3.11 nlohmann-json3-dev)
orbitau_find(CLI11 2.1 libcli11-dev)
find_package(Threads REQUIRED)

# KLU lacks a CMake package on some Debian and Ubuntu releases.
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
set(klu_version "")
if(KLU_INCLUDE_DIR)
  file(STRINGS ${KLU_INCLUDE_DIR}/klu.h klu_version REGEX "^#define KLU_(MAIN|SUB)_VERSION ")
  list(TRANSFORM klu_version REPLACE "[^0-9]" "")
  list(JOIN klu_version . klu_version)
endif()
orbitau_require(KLU "${klu_version}" 1.3 libsuitesparse-dev)
find_library(KLU_LIBRARY klu REQUIRED)
find_library(AMD_LIBRARY amd REQUIRED)

# spdlog's own header-only target would still link the shared fmt.
add_library(orbitau_spdlog INTERFACE)
foreach(property INTERFACE_COMPILE_DEFINITIONS INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(value spdlog::spdlog_header_only ${property})
  set_target_properties(orbitau_spdlog PROPERTIES ${property} "${value}")
endforeach()
target_link_libraries(orbitau_spdlog INTERFACE Threads::Threads)

# Loading shared libraries takes a third of a short run. So the program in the build folder is
# linked statically, where the archives are there and complete by themselves.
set(archives)
foreach(name sundials_cvode sundials_kinsol klu amd colamd btf suitesparseconfig)
  find_library(ORBITAU_${name}_ARCHIVE lib${name}.a)
  list(APPEND archives ${ORBITAU_${name}_ARCHIVE})
endforeach()
set(link_statically OFF)
if(ORBITAU_STATIC AND NOT ORBITAU_SANITIZE AND NOT archives MATCHES NOTFOUND)
  include(CheckCXXSourceRuns)
  set(CMAKE_REQUIRED_LIBRARIES ${archives} -static-pie)
  check_cxx_source_runs([[
    #include <thread>
    extern "C" int CVode(), KINSol(), N_VNewEmpty_Serial(), SUNContext_Create(), klu_factor();
    int main(int count, char**) {
      std::thread([] {}).join();
      return count > 1 && CVode() + KINSol() + N_VNewEmpty_Serial() + SUNContext_Create() + klu_factor();
    }
  ]] ORBITAU_STATIC_WORKS)
  unset(CMAKE_REQUIRED_LIBRARIES)
  set(link_statically ${ORBITAU_STATIC_WORKS})
endif()

# Linux maps a file in aligned stretches of 64 KiB. Dense code that keeps to them takes fewer faults.
set(compact_layout "-Wl,--gc-sections,--sort-section=name,-z,max-page-size=0x10000")

# It gives the archives to a target with the property ORBITAU_LINKS_STATICALLY.
add_library(orbitau_solvers INTERFACE)
set(is_static "$<BOOL:$<TARGET_PROPERTY:ORBITAU_LINKS_STATICALLY>>")
target_link_libraries(orbitau_solvers INTERFACE
  "$<${is_static}:${archives};-static-pie;${compact_layout}>"
  "$<$<NOT:${is_static}>:SUNDIALS::cvode;SUNDIALS::kinsol;SUNDIALS::nvecserial;${KLU_LIBRARY};${AMD_LIBRARY}>")
target_include_directories(orbitau_solvers SYSTEM INTERFACE ${KLU_INCLUDE_DIR})
