cmake_minimum_required(VERSION 3.20)
project(uses_alternans LANGUAGES CXX)

find_package(alternans 1.0 REQUIRED)
add_executable(uses_alternans main.cpp)
target_link_libraries(uses_alternans PRIVATE alternans::alternans)
