# Compiles the files of models/ into a target, so that the library has them wherever it lies.
function(orbitau_bundle_models target)
  file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.dde)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${models})
  set(entries "")
  foreach(model IN LISTS models)
    cmake_path(GET model STEM name)
    file(READ ${model} text)
    string(APPEND entries "{\"${name}\", R\"model(${text})model\"},\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/bundled_texts.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "api/bundled.hpp"

constexpr std::pair<std::string_view, std::string_view> texts[] = {@entries@};

std::map<std::string_view, std::string_view> orbitau::detail::bundled_texts() {
  return {std::begin(texts), std::end(texts)};
}
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
