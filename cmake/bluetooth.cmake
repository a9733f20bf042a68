# Bluetooth on Linux: BlueZ, through sd-bus.

vitalkit_optional(SYSTEMD systemd/sd-bus.h systemd)

# What the tests' stand-in for BlueZ has on the air. Without the tests, it is built only when it is named.
add_executable(simulated_radio tests/support/programs/simulated_radio.c)
target_include_directories(simulated_radio PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(simulated_radio PRIVATE vitalkit_sim)
set_target_properties(simulated_radio PROPERTIES EXCLUDE_FROM_ALL $<NOT:$<BOOL:${VITALKIT_TESTS}>>)
