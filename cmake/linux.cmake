# The firmware as a Linux service.

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux OR NOT VITALKIT_SYSTEMD_HEADERS OR NOT VITALKIT_SYSTEMD_LIBRARY)
  return()
endif()

find_package(Threads REQUIRED)
file(GLOB linux_sources CONFIGURE_DEPENDS firmware/ports/linux/*.c)
add_library(vitalkit_linux OBJECT ${linux_sources})
target_compile_definitions(vitalkit_linux PUBLIC _GNU_SOURCE)
target_link_libraries(vitalkit_linux PUBLIC vitalkit_host Threads::Threads rt)
vitalkit_strict(vitalkit_linux)

add_executable(vitalkit-device)
target_link_libraries(vitalkit-device PRIVATE vitalkit_linux)

if(VITALKIT_TESTS)
  # The same objects, with the chip models where the kernel's drivers would be.
  add_executable(simulated_linux tests/support/programs/simulated_kernel.c)
  target_include_directories(simulated_linux PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(simulated_linux PRIVATE vitalkit_linux vitalkit_sim)
  target_link_options(simulated_linux PRIVATE LINKER:--wrap=ioctl,--wrap=poll,--wrap=ppoll,--wrap=clock_gettime)
elseif(PROJECT_IS_TOP_LEVEL)
  include(GNUInstallDirs)
  install(TARGETS vitalkit-device)
  install(FILES firmware/ports/linux/wiring.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/vitalkit)
  # The unit names the program by its whole path, which is known only on installing.
  install(CODE "set(bin \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_BINDIR}\")
                configure_file(\"${PROJECT_SOURCE_DIR}/firmware/ports/linux/vitalkit-device.service\"
                               \"${PROJECT_BINARY_DIR}/vitalkit-device.service\" @ONLY)")
  install(FILES ${PROJECT_BINARY_DIR}/vitalkit-device.service DESTINATION lib/systemd/system)
endif()
