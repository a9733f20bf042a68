# On its own, this builds the examples that need only the installed library:
#     cmake -S examples -B build/examples -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.21)
project(vitalkit_examples LANGUAGES C)

if(NOT TARGET vitalkit::vitalkit)
  find_package(vitalkit 1.0 REQUIRED)
endif()

foreach(name beats driver)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE vitalkit::vitalkit)
endforeach()

# A profile is built with the firmware's sources, and tried on the simulator: both are in the checkout.
if(TARGET vitalkit_sim)
  add_executable(ring ring.c)
  target_include_directories(ring PRIVATE ${vitalkit_SOURCE_DIR})
  target_link_libraries(ring PRIVATE vitalkit_sim)
  foreach(name beats driver ring)
    vitalkit_strict(${name})
    add_test(NAME examples/${name} COMMAND ${name})
  endforeach()
  set_tests_properties(examples/beats PROPERTIES PASS_REGULAR_EXPRESSION "beat at 11.5[12]. s\n15 beats")
  set_tests_properties(examples/driver PROPERTIES PASS_REGULAR_EXPRESSION "^36.50 C")
  set_tests_properties(examples/ring PROPERTIES PASS_REGULAR_EXPRESSION "after 30 s: 3[3-7].[0-9]+ C")
endif()
