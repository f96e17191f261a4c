# What a wheel holds beside the Python files. scikit-build-core names its folders.
set_target_properties(orbitau_python ${installed_program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS orbitau_python DESTINATION orbitau)
install(TARGETS ${installed_program} DESTINATION ${SKBUILD_SCRIPTS_DIR})
install(DIRECTORY models DESTINATION ${SKBUILD_DATA_DIR}/${CMAKE_INSTALL_DATADIR}/orbitau)
orbitau_install_notices(${SKBUILD_METADATA_DIR}/licenses THIRD-PARTY-NOTICES)
