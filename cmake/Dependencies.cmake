set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(Threads REQUIRED)
find_package(Boost 1.70 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(fmt 8 REQUIRED)

# FindHDF5 has the wrapper compile a file, which fails if the build path has a space. It then
# searches by itself, and needs to be told the wrapper's folders.
find_program(GKDV_HDF5_WRAPPER h5pcc HINTS ${HDF5_ROOT} ENV HDF5_ROOT PATH_SUFFIXES bin)
if(GKDV_HDF5_WRAPPER)
  execute_process(COMMAND ${GKDV_HDF5_WRAPPER} -show OUTPUT_VARIABLE hdf5_flags ERROR_QUIET)
  separate_arguments(hdf5_flags UNIX_COMMAND "${hdf5_flags}")
  foreach(flag IN LISTS hdf5_flags)
    if(flag MATCHES "^-I(.+)")
      list(APPEND CMAKE_INCLUDE_PATH ${CMAKE_MATCH_1})
    elseif(flag MATCHES "^-L(.+)")
      list(APPEND CMAKE_LIBRARY_PATH ${CMAKE_MATCH_1})
    endif()
  endforeach()
endif()
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} has no MPI support. Install or load a parallel "
                      "one (Debian: libhdf5-openmpi-dev), or name it in HDF5_ROOT, and configure afresh.")
endif()

# For libraries that ship no CMake package everywhere. Modules announce them in ROOT_VARIABLE.
function(gkdv_find_library target header library root_variable)
  set(hints ${${root_variable}} $ENV{${root_variable}})
  find_path(GKDV_${library}_INCLUDE ${header} HINTS ${hints} ENV CPATH PATH_SUFFIXES include)
  find_library(GKDV_${library}_LIBRARY ${library} HINTS ${hints} ENV LIBRARY_PATH PATH_SUFFIXES lib lib64)
  if(NOT GKDV_${library}_INCLUDE OR NOT GKDV_${library}_LIBRARY)
    message(FATAL_ERROR "${header} or lib${library} is missing. Install or load it, "
                        "or name its prefix in ${root_variable}.")
  endif()
  add_library(${target} UNKNOWN IMPORTED)
  set_target_properties(${target} PROPERTIES IMPORTED_LOCATION "${GKDV_${library}_LIBRARY}"
                        INTERFACE_INCLUDE_DIRECTORIES "${GKDV_${library}_INCLUDE}")
endfunction()

gkdv_find_library(gkdv_deps::fftw fftw3.h fftw3 FFTW_ROOT)
gkdv_find_library(gkdv_deps::fftw_mpi fftw3-mpi.h fftw3_mpi FFTW_ROOT)
gkdv_find_library(gkdv_deps::muparser muParser.h muparser MUPARSER_ROOT)
