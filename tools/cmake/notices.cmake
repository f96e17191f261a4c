# Gathers the notices that the dependencies' licences ask for into one file, from the copies that
# are installed with them. Debian's are /usr/share/doc/PACKAGE/copyright.

# Adds a line to `summary`, and the texts to `texts`. Without FILES, those of the PACKAGE are sought.
function(orbitau_notice name how)
  cmake_parse_arguments(ARG "" "PACKAGE" "FILES" ${ARGN})
  set(files ${ARG_FILES})
  if(ARG_PACKAGE)
    string(REGEX REPLACE "^lib|[0-9]*-dev$" "" short ${ARG_PACKAGE})
    foreach(prefix IN LISTS CMAKE_PREFIX_PATH CMAKE_SYSTEM_PREFIX_PATH)
      if(NOT files)
        file(GLOB files LIST_DIRECTORIES false
          ${prefix}/share/doc/${ARG_PACKAGE}/copyright ${prefix}/share/licenses/${short}*/*)
      endif()
    endforeach()
  endif()
  set(text "")
  foreach(file IN LISTS files)
    file(READ ${file} part)
    if(file MATCHES "[.]h$")  # its notice is its first comment
      string(FIND "${part}" "*/" end)
      string(SUBSTRING "${part}" 0 ${end} part)
    endif()
    string(APPEND text "${part}\n")
  endforeach()
  if(NOT files)
    set(text "ITS NOTICE WAS NOT FOUND. Add it before you hand this package on.\n")
    set(unfound ${unfound} ${name} PARENT_SCOPE)
  endif()
  set(summary "${summary}  ${name}: ${how}\n" PARENT_SCOPE)
  set(texts "${texts}\n======== ${name} ========\n\n${text}" PARENT_SCOPE)
endfunction()

function(orbitau_install_notices folder file_name)
  set(summary "")
  set(texts "")
  set(unfound "")
  orbitau_notice("SuiteSparse (KLU ${klu_version}, BTF, AMD, COLAMD)"
    "linked dynamically; KLU and BTF are under the LGPL 2.1 or later" PACKAGE libsuitesparse-dev)
  orbitau_notice("SUNDIALS ${SUNDIALS_VERSION}" "linked dynamically" PACKAGE libsundials-dev)
  orbitau_notice("Eigen ${Eigen3_VERSION}"
    "compiled in, unchanged, under the MPL 2.0; its source is at https://eigen.tuxfamily.org"
    PACKAGE libeigen3-dev)
  orbitau_notice("fmt ${fmt_VERSION}" "compiled in" PACKAGE libfmt-dev)
  orbitau_notice("spdlog ${spdlog_VERSION}" "compiled in" PACKAGE libspdlog-dev)
  orbitau_notice("nlohmann-json ${nlohmann_json_VERSION}" "compiled in" PACKAGE nlohmann-json3-dev)
  orbitau_notice("CLI11 ${CLI11_VERSION}" "compiled in" PACKAGE libcli11-dev)
  if(SKBUILD)
    orbitau_notice("nanobind, with tsl::robin_map" "compiled in" FILES ${nanobind_notices})
  endif()
  # Debian's notices only point to its text.
  if(EXISTS /usr/share/common-licenses/LGPL-2.1)
    file(READ /usr/share/common-licenses/LGPL-2.1 text)
    string(APPEND texts "\n======== The GNU Lesser General Public License 2.1 ========\n\n${text}")
  endif()
  set(file ${PROJECT_BINARY_DIR}/third-party-notices)
  file(WRITE ${file} "Third-party notices for orbitau ${PROJECT_VERSION}

These are the notices of the libraries that orbitau uses. They grant no licence for orbitau itself.
A notice may also cover parts of its library that orbitau does not use.

${summary}  Boost ${Boost_VERSION}: compiled in, under the Boost Software License 1.0, which asks for no notice in binaries
  The C and C++ run-time libraries: linked dynamically; glibc is under the LGPL 2.1 or later
${texts}")
  install(FILES ${file} DESTINATION ${folder} RENAME ${file_name})
  if(unfound)
    install(CODE "message(WARNING \"${file_name} lacks the notices of: ${unfound}\")")
  endif()
endfunction()
