cmake_minimum_required(VERSION 3.21)
project(gkdv VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "MPI-parallel ensemble runner for the generalized Korteweg-de Vries equation")

option(GKDV_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(GKDV_BENCHMARKS "Build the benchmarks" OFF)
option(GKDV_FUZZ "Build the fuzzers, and everything with sanitizers (needs Clang)" OFF)
option(GKDV_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

add_subdirectory(src)
if(GKDV_TESTS OR GKDV_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
if(GKDV_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
include(cmake/Install.cmake)
