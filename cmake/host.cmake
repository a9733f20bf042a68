# The simulator, the host's library and the command-line tool.

add_compile_definitions(_DEFAULT_SOURCE _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)

vitalkit_library(vitalkit_sim sim)
target_link_libraries(vitalkit_sim PUBLIC vitalkit m)

vitalkit_library(vitalkit_host host/base host/recording host/formats host/analysis host/report host/client
                 host/cohort)
target_link_libraries(vitalkit_host PUBLIC vitalkit m)

# A library that is missing turns its feature into a message.
function(vitalkit_optional feature header library)
  find_path(VITALKIT_${feature}_HEADERS ${header} PATH_SUFFIXES ${ARGN})
  find_library(VITALKIT_${feature}_LIBRARY ${library})
  if(VITALKIT_${feature}_HEADERS AND VITALKIT_${feature}_LIBRARY)
    target_include_directories(vitalkit_host SYSTEM PUBLIC ${VITALKIT_${feature}_HEADERS})
    target_link_libraries(vitalkit_host PUBLIC ${VITALKIT_${feature}_LIBRARY})
    target_compile_definitions(vitalkit_host PUBLIC VK_HAS_${feature})
  else()
    message(STATUS "lib${library} was not found: building without it")
  endif()
endfunction()
vitalkit_optional(FLAC FLAC/stream_decoder.h FLAC)
vitalkit_optional(ZLIB zlib.h z)
vitalkit_optional(CAIRO cairo-pdf.h cairo cairo)

file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c)
add_executable(vitalkit_cli ${cli_sources})
set_target_properties(vitalkit_cli PROPERTIES OUTPUT_NAME vitalkit)
target_link_libraries(vitalkit_cli PRIVATE vitalkit_host vitalkit_sim)
vitalkit_strict(vitalkit_cli)

include(cmake/bluetooth.cmake)
include(cmake/linux.cmake)
include(cmake/signing.cmake)
