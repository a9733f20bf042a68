# Installing, and the Debian package.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_files ${CMAKE_INSTALL_LIBDIR}/cmake/vitalkit)

target_include_directories(vitalkit INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
install(TARGETS vitalkit EXPORT vitalkit)
install(DIRECTORY include/vitalkit TYPE INCLUDE)
install(EXPORT vitalkit NAMESPACE vitalkit:: FILE vitalkitConfig.cmake DESTINATION ${package_files})
write_basic_package_version_file(vitalkitConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/vitalkitConfigVersion.cmake DESTINATION ${package_files})

# Its paths start from the file itself, so that they hold under any prefix.
file(RELATIVE_PATH up_to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
file(CONFIGURE OUTPUT vitalkit.pc @ONLY CONTENT [[
prefix=${pcfiledir}/@up_to_prefix@
Name: vitalkit
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${prefix}@CMAKE_INSTALL_INCLUDEDIR@
Libs: -L${prefix}@CMAKE_INSTALL_LIBDIR@ -lvitalkit -lm
]])
install(FILES ${PROJECT_BINARY_DIR}/vitalkit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT VITALKIT_HOST)
  return()
endif()

install(TARGETS vitalkit_cli)
install(CODE "execute_process(COMMAND \"${PROJECT_SOURCE_DIR}/packaging/manual\" \"$<TARGET_FILE:vitalkit_cli>\"
                              COMMAND gzip -9n OUTPUT_FILE \"${PROJECT_BINARY_DIR}/vitalkit.1.gz\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${PROJECT_BINARY_DIR}/vitalkit.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME vitalkit)
install(DIRECTORY ${PROJECT_BINARY_DIR}/app DESTINATION ${CMAKE_INSTALL_DATADIR}/vitalkit OPTIONAL)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The vitalkit maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Records and reads ECG, pulse, oxygen, breathing, motion and sleep: the command-line
tool with its simulator, the web app, and the portable C library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS bluez)
include(CPack)
