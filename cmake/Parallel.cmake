# MPI, and the two libraries that must have been built with the same one.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

# Sets RESULT to the MPI library that LIBRARY needs, if that is not ours. Two in one program crash.
function(gkdv_find_other_mpi result library)
  set(${result} "" PARENT_SCOPE)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${MPI_C_LIBRARIES} OUTPUT_VARIABLE ours ERROR_QUIET)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE theirs ERROR_QUIET)
  set(mpi_name "libmpi(ch)?\\.so[.0-9]*")
  if(ours MATCHES "SONAME +(${mpi_name})")
    set(our_name ${CMAKE_MATCH_1})
    if(theirs MATCHES "NEEDED +(${mpi_name})" AND NOT CMAKE_MATCH_1 STREQUAL our_name)
      set(${result} ${CMAKE_MATCH_1} PARENT_SCOPE)
    endif()
  endif()
endfunction()

# FindHDF5 has the wrapper compile a file, which fails if the build path has a space. It then
# searches by itself, and needs to be told the wrapper's folders.
find_program(GKDV_HDF5_WRAPPER NAMES h5pcc${MPI_EXECUTABLE_SUFFIX} h5pcc
             HINTS ${HDF5_ROOT} ENV HDF5_ROOT PATH_SUFFIXES bin)
if(GKDV_HDF5_WRAPPER)
  if(MPI_EXECUTABLE_SUFFIX)
    set(HDF5_C_COMPILER_EXECUTABLE ${GKDV_HDF5_WRAPPER} CACHE FILEPATH "HDF5's compiler wrapper")
  endif()
  execute_process(COMMAND ${GKDV_HDF5_WRAPPER} -show OUTPUT_VARIABLE hdf5_flags ERROR_QUIET)
  separate_arguments(hdf5_flags UNIX_COMMAND "${hdf5_flags}")
  foreach(flag IN LISTS hdf5_flags)
    if(flag MATCHES "^-I(.+)")
      list(APPEND CMAKE_INCLUDE_PATH ${CMAKE_MATCH_1})
    elseif(flag MATCHES "^-L(.+)")
      list(APPEND CMAKE_LIBRARY_PATH ${CMAKE_MATCH_1})
    elseif(flag MATCHES "^-l(hdf5_(openmpi|mpich)(_hl)?)$")
      # FindHDF5 does not know these names, which Debian gives to HDF5 2.
      find_library(HDF5_hdf5${CMAKE_MATCH_3}_LIBRARY ${CMAKE_MATCH_1})
    endif()
  endforeach()
endif()
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)

# The header is asked, because HDF5's CMake package has changed its word for this.
include(CheckSymbolExists)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES hdf5::hdf5 MPI::MPI_C)
check_symbol_exists(H5_HAVE_PARALLEL H5pubconf.h GKDV_HDF5_IS_PARALLEL)
cmake_pop_check_state()
set(hdf5_cure "Install or load one that was built with this MPI (Debian: libhdf5-openmpi-dev or "
              "libhdf5-mpich-dev), or name it in HDF5_ROOT, and configure afresh.")
if(NOT GKDV_HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} has no MPI support. " ${hdf5_cure})
endif()
gkdv_find_other_mpi(other_mpi "${HDF5_C_LIBRARIES}")
if(other_mpi)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} needs ${other_mpi}, which is not the MPI of "
                      "${MPI_C_COMPILER}. " ${hdf5_cure})
endif()

if(GKDV_FFTW_MPI)
  gkdv_find_library(gkdv_deps::fftw_mpi fftw3-mpi.h fftw3_mpi FFTW_ROOT OPTIONAL)
endif()
if(TARGET gkdv_deps::fftw_mpi)
  gkdv_find_other_mpi(other_mpi "${GKDV_fftw3_mpi_LIBRARY}")
  if(NOT other_mpi)
    set(GKDV_SPLITS_RUNS ON)
  endif()
endif()
if(NOT GKDV_SPLITS_RUNS)
  message(STATUS "Without FFTW-MPI for this MPI: all works but parallel.ranks_per_run above 1")
endif()
