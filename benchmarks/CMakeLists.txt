add_executable(bench_dispatch dispatch.cpp)
gkdv_configure(bench_dispatch)
target_link_libraries(bench_dispatch PRIVATE gkdv_ensemble)

add_executable(bench_fit fit.cpp)
gkdv_configure(bench_fit)
target_link_libraries(bench_fit PRIVATE gkdv_study)

add_executable(bench_transforms transforms.cpp)
gkdv_configure(bench_transforms)
target_link_libraries(bench_transforms PRIVATE gkdv_spectral)
