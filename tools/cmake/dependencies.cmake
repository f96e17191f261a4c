find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED NO_MODULE)
find_package(SUNDIALS REQUIRED COMPONENTS cvode kinsol nvecserial)
find_package(spdlog REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)

# Neither has a CMake package on every Debian and Ubuntu release.
find_path(SPECTRA_INCLUDE_DIR Spectra/GenEigsSolver.h REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)

# spdlog's own header-only target would still link the shared fmt.
add_library(orbitau_spdlog INTERFACE)
foreach(property INTERFACE_COMPILE_DEFINITIONS INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(value spdlog::spdlog_header_only ${property})
  set_target_properties(orbitau_spdlog PROPERTIES ${property} "${value}")
endforeach()
target_link_libraries(orbitau_spdlog INTERFACE Threads::Threads)

# Loading shared libraries takes a third of a short run. So the program is linked statically,
# where the archives are there and complete by themselves.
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

# It gives the archives to a target with the property ORBITAU_LINKS_STATICALLY.
add_library(orbitau_solvers INTERFACE)
set(is_static "$<BOOL:$<TARGET_PROPERTY:ORBITAU_LINKS_STATICALLY>>")
target_link_libraries(orbitau_solvers INTERFACE
  "$<${is_static}:${archives};-static-pie>"
  "$<$<NOT:${is_static}>:SUNDIALS::cvode;SUNDIALS::kinsol;SUNDIALS::nvecserial;${KLU_LIBRARY}>")
target_include_directories(orbitau_solvers SYSTEM INTERFACE ${KLU_INCLUDE_DIR})
