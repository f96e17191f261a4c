find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED NO_MODULE)
find_package(SUNDIALS REQUIRED COMPONENTS kinsol nvecserial)
find_package(spdlog REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)

# Neither has a CMake package on every Debian and Ubuntu release.
find_path(SPECTRA_INCLUDE_DIR Spectra/GenEigsSolver.h REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)

# Loading the seven shared libraries of KINSOL and KLU takes a tenth of a short run. So a target with
# the property ORBITAU_ARCHIVES links their archives, where those are complete by themselves.
set(archives)
foreach(name sundials_kinsol klu amd colamd btf suitesparseconfig)
  find_library(ORBITAU_${name}_ARCHIVE lib${name}.a)
  list(APPEND archives ${ORBITAU_${name}_ARCHIVE})
endforeach()
if(NOT archives MATCHES NOTFOUND)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES ${archives})
  check_cxx_source_compiles([[
    extern "C" int KINSol(), N_VNewEmpty_Serial(), SUNContext_Create(), klu_analyze(), klu_factor();
    int main() { return KINSol() + N_VNewEmpty_Serial() + SUNContext_Create() + klu_analyze() + klu_factor(); }
  ]] ORBITAU_ARCHIVES_LINK)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()

add_library(orbitau_solvers INTERFACE)
set(use_archives "$<AND:$<BOOL:${ORBITAU_ARCHIVES_LINK}>,$<BOOL:$<TARGET_PROPERTY:ORBITAU_ARCHIVES>>>")
target_link_libraries(orbitau_solvers INTERFACE
  "$<${use_archives}:${archives}>"
  "$<$<NOT:${use_archives}>:SUNDIALS::kinsol;SUNDIALS::nvecserial;${KLU_LIBRARY}>")
target_include_directories(orbitau_solvers SYSTEM INTERFACE ${KLU_INCLUDE_DIR})
