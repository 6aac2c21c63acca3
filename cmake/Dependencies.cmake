# An environment made from environment.yml has all libraries, and they must not mix with the system's.
if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/bin/h5pcc")
  list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
endif()

find_package(Threads REQUIRED)
find_package(Boost 1.73 REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
# Asked for a version, Eigen's package would refuse every later major one.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.3)
  message(FATAL_ERROR "Eigen ${Eigen3_VERSION} is too old. Install or load 3.3 or later.")
endif()

# For libraries that ship no CMake package everywhere. Modules announce them in ROOT_VARIABLE.
function(gkdv_find_library target header library root_variable)
  set(hints ${${root_variable}} $ENV{${root_variable}})
  find_path(GKDV_${library}_INCLUDE ${header} HINTS ${hints} ENV CPATH PATH_SUFFIXES include)
  find_library(GKDV_${library}_LIBRARY ${library} HINTS ${hints} ENV LIBRARY_PATH PATH_SUFFIXES lib lib64)
  if(GKDV_${library}_INCLUDE AND GKDV_${library}_LIBRARY)
    add_library(${target} UNKNOWN IMPORTED)
    set_target_properties(${target} PROPERTIES IMPORTED_LOCATION "${GKDV_${library}_LIBRARY}"
                          INTERFACE_INCLUDE_DIRECTORIES "${GKDV_${library}_INCLUDE}")
  elseif(NOT "OPTIONAL" IN_LIST ARGN)
    message(FATAL_ERROR "${header} or lib${library} is missing. Install or load it, "
                        "or name its prefix in ${root_variable}.")
  endif()
endfunction()

gkdv_find_library(gkdv_deps::fftw fftw3.h fftw3 FFTW_ROOT)
# For fftw_make_planner_thread_safe alone. No transform uses threads.
gkdv_find_library(gkdv_deps::fftw_threads fftw3.h fftw3_threads FFTW_ROOT OPTIONAL)
gkdv_find_library(gkdv_deps::openblas openblas_config.h openblas OPENBLAS_ROOT)

set(GKDV_SPLITS_RUNS OFF)
if(NOT GKDV_ENGINE_ONLY)
  if(GKDV_PARALLEL)
    include(${CMAKE_CURRENT_LIST_DIR}/Parallel.cmake)
  else()
    find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
    if(HDF5_IS_PARALLEL)
      message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} needs MPI. Install a serial one (Debian: libhdf5-dev) "
                          "or name it in HDF5_ROOT, or else leave GKDV_PARALLEL on.")
    endif()
  endif()
  gkdv_find_library(gkdv_deps::matio matio.h matio MATIO_ROOT OPTIONAL)
  gkdv_find_library(gkdv_deps::netcdf netcdf.h netcdf NETCDF_ROOT OPTIONAL)
  gkdv_find_library(gkdv_deps::zip zip.h zip LIBZIP_ROOT OPTIONAL)
endif()

if(GKDV_PYTHON_ENGINE AND NOT GKDV_ENGINE_ONLY)
  find_package(Python 3.9 COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    find_package(pybind11 2.10 CONFIG QUIET)
  endif()
  if(NOT pybind11_FOUND)
    message(STATUS "Without Python's headers and pybind11: all works but gkdv.solve and gkdv.start")
  endif()
endif()
