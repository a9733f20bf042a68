cmake_minimum_required(VERSION 3.21)
project(vitalkit VERSION 1.0.0 DESCRIPTION "The software of a wearable heart monitor" LANGUAGES C)

option(VITALKIT_HOST "Build the simulator and the command-line tool" ${PROJECT_IS_TOP_LEVEL})
option(VITALKIT_TESTS "Build the tests" OFF)
option(VITALKIT_SANITIZE "With the tests, build everything under ASan and UBSan" ON)
option(VITALKIT_WERROR "Treat warnings as errors" OFF)

include(cmake/targets.cmake)

# The portable library: no heap, no operating system.
vitalkit_library(vitalkit core firmware/drivers firmware/device firmware/profiles)
target_link_libraries(vitalkit PUBLIC m) # For sqrtf, where that is no instruction.
add_library(vitalkit::vitalkit ALIAS vitalkit)

# Each file in firmware/profiles is the profile of its name.
file(GLOB profiles RELATIVE ${PROJECT_SOURCE_DIR}/firmware/profiles CONFIGURE_DEPENDS firmware/profiles/*.c)
list(TRANSFORM profiles REPLACE "(.+)\\.c" "X(\\1)")
list(JOIN profiles "" profile_list)
set_source_files_properties(firmware/device/catalogue.c PROPERTIES COMPILE_OPTIONS "-DVK_PROFILES=${profile_list}")

if(VITALKIT_HOST)
  include(cmake/host.cmake)
  include(cmake/exercise.cmake)
endif()
if(VITALKIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
elseif(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
