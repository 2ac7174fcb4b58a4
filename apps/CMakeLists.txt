add_executable(alternans command_line.cpp commands.cpp main.cpp)
target_link_libraries(alternans PRIVATE alternans::alternans CLI11::CLI11)
set_target_properties(alternans PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# CLI11 is slow to optimise, and runs once.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)
install(TARGETS alternans)
