# What `cmake --install` and CPack deliver besides the targets, which name themselves.

include(CMakePackageConfigHelpers)

# Those that the manual's example includes, directly or not.
foreach(header
    catalog/catalog experiment/outcome experiment/stop farm/run input/experiment input/plan
    model/beat_map model/biomarker model/calibration model/cell_file model/description
    model/electrode model/excitation model/journal model/population
    model/model model/pulse model/region model/settings model/state model/study parallel/box
    parallel/communicator parallel/domain parallel/errors parallel/grid parallel/session)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES lib/alternans/${header}.hpp
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/alternans/${folder})
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/alternans)
write_basic_package_version_file(alternansConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT alternansTargets NAMESPACE alternans:: DESTINATION ${package_folder})
install(FILES lib/cmake/alternansConfig.cmake lib/cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/alternansConfigVersion.cmake
        DESTINATION ${package_folder})

install(DIRECTORY input jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/alternans USE_SOURCE_PERMISSIONS
        # These work on a checkout.
        REGEX "/jobs/(run|test|reproduce|population|benchmark|conda|environment)\\.[a-z]+$" EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE CITATION.cff README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The alternans contributors")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libpetsc-real-dev, libslepc-real-dev, libhdf5-openmpi-dev, libyaml-cpp-dev, libfmt-dev, libhwy-dev, libxml2-dev, libicu-dev")
set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/\\\\.(venv/|conda)" "${PROJECT_SOURCE_DIR}/(build.*|results)/")
include(CPack)
