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

# Loading the seven shared libraries of KINSOL and KLU takes a tenth of a short run, so the program
# links their archives where all are there. KINSOL's includes the serial vector.
set(orbitau_shared_solvers SUNDIALS::kinsol SUNDIALS::nvecserial ${KLU_LIBRARY})
set(orbitau_program_solvers)
foreach(name sundials_kinsol klu amd colamd btf suitesparseconfig)
  find_library(ORBITAU_${name}_ARCHIVE lib${name}.a)
  list(APPEND orbitau_program_solvers ${ORBITAU_${name}_ARCHIVE})
endforeach()
# Newer releases need further libraries, such as OpenMP, so the archives are tried first.
include(CheckCXXSourceCompiles)
if(NOT orbitau_program_solvers MATCHES NOTFOUND)
  set(CMAKE_REQUIRED_LIBRARIES ${orbitau_program_solvers})
  check_cxx_source_compiles("
    extern \"C\" int KINSol(), N_VNewEmpty_Serial(), SUNContext_Create(), klu_analyze(), klu_factor();
    int main() { return KINSol() + N_VNewEmpty_Serial() + SUNContext_Create() + klu_analyze() + klu_factor(); }"
    ORBITAU_ARCHIVES_LINK)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()
if(NOT ORBITAU_ARCHIVES_LINK)
set(orbitau_program_solvers ${orbitau_shared_solvers})
endif()
