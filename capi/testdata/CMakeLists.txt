# An outsider's project, which scripts/check-install builds against the installed library.
cmake_minimum_required(VERSION 3.13)
project(host C)

find_package(mmelcs 1.2 REQUIRED)

add_executable(host-shared loading.c)
target_link_libraries(host-shared mmelcs::mmelcs -pthread)

add_executable(host-static loading.c)
target_link_libraries(host-static mmelcs::static)
