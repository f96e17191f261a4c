# The flags that all of the project's own code is compiled with.
add_library(orbitau_options INTERFACE)
target_compile_options(orbitau_options INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wold-style-cast
  -Wno-psabi -Wnon-virtual-dtor -Woverloaded-virtual -fno-math-errno -fno-trapping-math -ffp-contract=fast
  $<$<BOOL:${ORBITAU_STRICT}>:-Werror>)
# GCC 12 reports these falsely in the standard library's and Eigen's inlined code.
target_compile_options(orbitau_options INTERFACE
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow;-Wno-use-after-free>")
target_compile_definitions(orbitau_options INTERFACE ORBITAU_VERSION="${PROJECT_VERSION}")
target_include_directories(orbitau_options INTERFACE ${PROJECT_SOURCE_DIR}/libs)
# Only libs/support compiles fmt's implementation, which would double the time of each small file.
get_target_property(fmt_headers fmt::fmt-header-only INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(orbitau_options SYSTEM INTERFACE ${fmt_headers})

if(ORBITAU_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(orbitau_options INTERFACE ${sanitizers})
  target_compile_definitions(orbitau_options INTERFACE _GLIBCXX_ASSERTIONS)
  target_link_options(orbitau_options INTERFACE ${sanitizers})
endif()
if(ORBITAU_FUZZERS)
  target_compile_options(orbitau_options INTERFACE -fsanitize=fuzzer-no-link)
endif()
