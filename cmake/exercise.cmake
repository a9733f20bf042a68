# The program that records the tapes which the firmware's images play in QEMU. Only `make firmware` builds it.

find_library(VITALKIT_CMOCKA_LIBRARY cmocka)
if(VITALKIT_CMOCKA_LIBRARY)
  add_executable(exercise EXCLUDE_FROM_ALL tests/firmware/qemu/exercise.c tests/firmware/qemu/recorder.c
                 tests/firmware/qemu/tape.c tests/support/phone.c tests/support/rig.c tests/support/testing.c)
  target_include_directories(exercise PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(exercise PRIVATE vitalkit_host vitalkit_sim ${VITALKIT_CMOCKA_LIBRARY})
  foreach(call device_init device_step device_interrupt gatt_read gatt_write gatt_subscribe)
    target_link_options(exercise PRIVATE LINKER:--wrap=vk_${call})
  endforeach()
endif()
