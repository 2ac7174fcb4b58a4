add_executable(alternans command_line.cpp commands.cpp main.cpp)
target_link_libraries(alternans PRIVATE alternans::alternans CLI11::CLI11)
set_target_properties(alternans PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
install(TARGETS alternans)
