# A program that uses gkdv's engine: from an installation, or with -DGKDV_URL=... from a git URL.
cmake_minimum_required(VERSION 3.21)
project(example LANGUAGES CXX)

if(GKDV_URL)
  include(FetchContent)
  FetchContent_Declare(gkdv GIT_REPOSITORY ${GKDV_URL} GIT_TAG main)
  FetchContent_MakeAvailable(gkdv)
else()
  find_package(gkdv 1.0 REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE gkdv::gkdv)
