find_package(benchmark REQUIRED)

add_executable(orbitau_kernels kernels.cpp)
target_link_libraries(orbitau_kernels PRIVATE orbitau_families_orbits orbitau_language benchmark::benchmark)
target_compile_definitions(orbitau_kernels PRIVATE ORBITAU_SOURCE="${PROJECT_SOURCE_DIR}")
