if(GKDV_FUZZ)
  add_custom_target(fuzzers)
  foreach(parser study table)
    add_executable(fuzz_${parser} fuzz/${parser}.cpp)
    gkdv_configure(fuzz_${parser})
    target_link_libraries(fuzz_${parser} PRIVATE gkdv_study -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${parser})
  endforeach()
  return()
endif()

find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp)
add_executable(unit_tests ${sources})
gkdv_configure(unit_tests)
target_compile_options(unit_tests PRIVATE -O0)
target_include_directories(unit_tests PRIVATE .)
target_link_libraries(unit_tests PRIVATE gkdv_ensemble GTest::gmock GTest::gtest_main)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST PROPERTIES ENVIRONMENT GKDV_CACHE=)

# The kernels for narrower vectors are other machine code, and get the same tests.
foreach(level baseline avx2)
  add_test(NAME kernels_${level} COMMAND unit_tests --gtest_filter=Order.*:Conservation.*:Projection.*)
  set_tests_properties(kernels_${level} PROPERTIES ENVIRONMENT GKDV_SIMD=${level})
endforeach()

# Compiled with the tests, so that the compiler's warnings and the linters see them too.
add_library(other_sources OBJECT fuzz/study.cpp fuzz/table.cpp ../docs/example/main.cpp)
gkdv_configure(other_sources)
target_compile_options(other_sources PRIVATE -O0)
