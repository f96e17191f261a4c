# The extension orbitau._core. Like the program, it sees the installed headers alone.
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  orbitau_require("the headers of Python" "" 3.10 python3-dev)
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "orbitau's binding needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(orbitau_python NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN orbitau module.cpp)
target_link_libraries(orbitau_python PRIVATE orbitau_static orbitau_flags)
target_compile_options(orbitau_python PRIVATE $<$<CONFIG:Release>:-O1>)
# No symbol of ours may meet one of another extension's fmt, spdlog or Eigen.
target_link_options(orbitau_python PRIVATE LINKER:--exclude-libs,ALL)

# With links to the package's files beside it, PYTHONPATH=build/python needs no installation.
set(package ${PROJECT_BINARY_DIR}/python/orbitau)
set_target_properties(orbitau_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS orbitau/*.py)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

# For the notices: nanobind and its hash map are compiled in.
file(GLOB notices ${NB_DIR}/LICENSE ${NB_DIR}-*.dist-info/licenses/LICENSE)
set(nanobind_notices ${notices} ${NB_DIR}/ext/robin_map/include/tsl/robin_map.h PARENT_SCOPE)
