# Every test_*.c is a cmocka program; every test_*.py is a unittest module that drives the built command.

find_package(cmocka REQUIRED)
find_program(VITALKIT_PYTHON python3 HINTS /usr/bin REQUIRED) # Debian's NumPy and SciPy belong to this one.

function(test_target target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -ffp-contract=off -Wall -Wextra)
  target_compile_definitions(${target} PRIVATE TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(${target} PUBLIC vitalkit_host vitalkit_sim ${CMOCKA_LIBRARIES})
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
test_target(test_support)

file(GLOB_RECURSE tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test_*.c test_*.py)
foreach(file IN LISTS tests)
  string(REGEX REPLACE "test_([^/]*)\\.(c|py)$" "\\1" name ${file})
  if(file MATCHES "\\.c$")
    string(REPLACE "/" "_" target test_${name})
    add_executable(${target} ${file})
    test_target(${target})
    target_link_libraries(${target} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${target})
  else()
    add_test(NAME ${name}.py COMMAND ${VITALKIT_PYTHON} -B -m unittest ${file}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${name}.py PROPERTIES ENVIRONMENT
      "VITALKIT=$<TARGET_FILE:vitalkit_cli>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support:${PROJECT_SOURCE_DIR}")
  endif()
endforeach()

add_subdirectory(fuzz)
