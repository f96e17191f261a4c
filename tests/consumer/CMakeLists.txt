# A project of somebody else's that uses orbitau. .ci/package gives it the examples from the docs.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(ORBITAU_URL)
  include(FetchContent)
  FetchContent_Declare(orbitau GIT_REPOSITORY ${ORBITAU_URL} GIT_TAG ${ORBITAU_TAG})
  FetchContent_MakeAvailable(orbitau)
else()
  find_package(orbitau REQUIRED)
endif()

file(GLOB examples example*.cpp)
foreach(example IN LISTS examples)
  cmake_path(GET example STEM name)
  add_executable(${name} ${example})
  target_link_libraries(${name} PRIVATE orbitau::orbitau)
endforeach()
