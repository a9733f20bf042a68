# One program holds every target. With clang and VITALKIT_FUZZ libFuzzer drives it, else seeded mutations do.

option(VITALKIT_FUZZ "Build the fuzz targets for libFuzzer" OFF)

add_executable(fuzz targets.c files.c memories.c links.c)
test_target(fuzz)
target_link_libraries(fuzz PRIVATE test_support)
if(VITALKIT_FUZZ)
  target_compile_options(vitalkit PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(vitalkit_host PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(fuzz PRIVATE mutate.c)
endif()
