# The simulator, the host's library and the command-line tool.

add_compile_definitions(_DEFAULT_SOURCE _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)

vitalkit_library(vitalkit_sim sim)
target_link_libraries(vitalkit_sim PUBLIC vitalkit m)

vitalkit_library(vitalkit_host host/base host/recording host/formats host/analysis host/report host/client)
target_link_libraries(vitalkit_host PUBLIC vitalkit m)

file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c)
add_executable(vitalkit_cli ${cli_sources})
set_target_properties(vitalkit_cli PROPERTIES OUTPUT_NAME vitalkit)
target_link_libraries(vitalkit_cli PRIVATE vitalkit_host vitalkit_sim)
vitalkit_strict(vitalkit_cli)
