# The settings of every target that this project compiles.
function(gkdv_configure target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                        CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  # -Wpsabi warns of vector arguments in kernels, which are all inlined.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wno-psabi
                         -Wno-missing-field-initializers -ffp-contract=fast
                         "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlaps in std::string that are not there (its bug 105329).
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-stringop-overflow -Wno-array-bounds)
  endif()
  if(GKDV_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(GKDV_FUZZ)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow
                           -fno-sanitize-recover=all -g -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endfunction()

# Reading these headers is a third of the build. scripts/includes.py sees that each file names its own.
function(gkdv_precompile target)
  target_precompile_headers(${target} PRIVATE <fmt/format.h> <algorithm> <chrono> <complex> <filesystem>
                            <functional> <map> <memory> <numeric> <optional> <set> <span> <vector> ${ARGN})
  # The same templates are then compiled once for a batch. The kernels gain nothing by it.
  if(NOT target MATCHES "_(spectral|schemes)$")
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${GKDV_UNITY} UNITY_BUILD_BATCH_SIZE 10)
  endif()
endfunction()

# One folder of src/, which may include only the layers that it links to, and theirs.
function(gkdv_add_layer path)
  get_filename_component(name ${path} NAME)
  set(folder ${PROJECT_SOURCE_DIR}/src/${path})
  set(allowed gkdv ${path})
  foreach(library IN LISTS ARGN)
    if(library MATCHES "^gkdv_[a-z0-9]+$")
      get_target_property(below ${library} GKDV_LAYERS)
      list(APPEND allowed ${below})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  list(JOIN allowed "," allowed_text)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/*.?pp)
  add_custom_command(OUTPUT ${name}.checked DEPENDS ${files} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DALLOWED=${allowed_text}
                             -P ${PROJECT_SOURCE_DIR}/cmake/CheckLayer.cmake
                     COMMAND ${CMAKE_COMMAND} -E touch ${name}.checked)

  if(NOT GKDV_SPLITS_RUNS)
    list(FILTER files EXCLUDE REGEX "/distributed_transform.cpp$")
  endif()
  if(GKDV_ENGINE_ONLY)
    list(FILTER files EXCLUDE REGEX "/(array_files|[a-z0-9]+_arrays|hdf5_attributes).cpp$")
  endif()
  if(GKDV_PARALLEL)
    list(FILTER files EXCLUDE REGEX "/no_network.cpp$")
  else()
    list(FILTER files EXCLUDE REGEX "/mpi_network.cpp$")
  endif()
  add_library(gkdv_${name} STATIC ${files} ${name}.checked)
  # With Make, a layer would otherwise wait for those below it.
  set_target_properties(gkdv_${name} PROPERTIES GKDV_LAYERS "${allowed}" OPTIMIZE_DEPENDENCIES ON)
  gkdv_configure(gkdv_${name})
  # A parent project that sets no build type still gets optimised kernels.
  target_compile_options(gkdv_${name} PRIVATE $<$<CONFIG:>:-O3>)
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang AND name MATCHES "^(spectral|model|measures|waves|schemes)$" AND NOT GKDV_FUZZ)
    # Enough to inline whole kernels; see simd.hpp. A call within loops has a threshold of its own.
    target_compile_options(gkdv_${name} PRIVATE "SHELL:-mllvm -inline-threshold=60000"
                                                "SHELL:-mllvm -locally-hot-callsite-threshold=60000")
  endif()
  target_link_libraries(gkdv_${name} PUBLIC ${ARGN})
  gkdv_precompile(gkdv_${name})
endfunction()
