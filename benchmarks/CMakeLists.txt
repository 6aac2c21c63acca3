find_package(benchmark REQUIRED)

add_executable(bench_transforms transforms.cpp)
gkdv_configure(bench_transforms)
target_link_libraries(bench_transforms PRIVATE gkdv_study benchmark::benchmark_main)

add_executable(bench_dispatch dispatch.cpp)
gkdv_configure(bench_dispatch)
target_link_libraries(bench_dispatch PRIVATE gkdv_ensemble)
