orbitau_find(doctest 2.4 doctest-dev)

file(GLOB sources CONFIGURE_DEPENDS *.cpp */*_test.cpp)
add_executable(orbitau_tests ${sources})
# They are built last, where small batches keep all cores busy.
set_target_properties(orbitau_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 12)
target_link_libraries(orbitau_tests PRIVATE orbitau_plot doctest::doctest Eigen3::Eigen)
target_compile_definitions(orbitau_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  ORBITAU_SOURCE="${PROJECT_SOURCE_DIR}" ORBITAU_PROGRAM="$<TARGET_FILE:orbitau_program>")
target_include_directories(orbitau_tests PRIVATE .)
target_compile_options(orbitau_tests PRIVATE -O0)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(orbitau_tests orbitau_program)

# Each NAME_test.cpp holds the suite NAME.
list(FILTER sources INCLUDE REGEX "_test.cpp$")
# The docs' commands are of full size, and take minutes under the sanitizers.
if(ORBITAU_SANITIZE)
  list(FILTER sources EXCLUDE REGEX "/docs_test.cpp$")
endif()
foreach(source IN LISTS sources)
  string(REGEX REPLACE ".*/(.*)_test.cpp" "\\1" suite ${source})
  add_test(NAME ${suite} COMMAND orbitau_tests --test-suite=${suite})
  set_tests_properties(${suite} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

# The kernels for processors without AVX2.
add_test(NAME plain_kernels COMMAND orbitau_tests
  --test-suite=sweep,hessenberg,floquet,classes,vectors,linear_solvers,evaluation)
set_tests_properties(plain_kernels PROPERTIES ENVIRONMENT ORBITAU_PLAIN=1)
