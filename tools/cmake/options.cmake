# The flags that all of the project's own code is compiled with.
add_library(orbitau_flags INTERFACE)
target_compile_options(orbitau_flags INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
  -Wno-psabi -Wnon-virtual-dtor -Woverloaded-virtual -fno-math-errno -fno-trapping-math -ffp-contract=fast
  $<$<BOOL:${ORBITAU_STRICT}>:-Werror>)
# GCC 12 reports these falsely in the standard library's and Eigen's inlined code.
target_compile_options(orbitau_flags INTERFACE
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow;-Wno-use-after-free>")

# The same with the internal headers, for libs/ and the tests.
add_library(orbitau_options INTERFACE)
target_link_libraries(orbitau_options INTERFACE orbitau_flags)
target_compile_definitions(orbitau_options INTERFACE ORBITAU_VERSION="${PROJECT_VERSION}")
target_include_directories(orbitau_options INTERFACE ${PROJECT_SOURCE_DIR}/libs)
# Only libs/support compiles fmt's implementation, which would double the time of each small file.
get_target_property(fmt_headers fmt::fmt-header-only INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(orbitau_options SYSTEM INTERFACE ${fmt_headers})

if(ORBITAU_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(orbitau_flags INTERFACE ${sanitizers})
  target_compile_definitions(orbitau_flags INTERFACE _GLIBCXX_ASSERTIONS)
  target_link_options(orbitau_flags INTERFACE ${sanitizers})
endif()
if(ORBITAU_FUZZERS)
  target_compile_options(orbitau_flags INTERFACE -fsanitize=fuzzer-no-link)
endif()
