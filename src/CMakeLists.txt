if(GKDV_SPLITS_RUNS)
  set(fftw_mpi gkdv_deps::fftw_mpi MPI::MPI_CXX)
endif()
gkdv_add_layer(base fmt::fmt Threads::Threads)
gkdv_add_layer(spectral gkdv_base ${fftw_mpi} gkdv_deps::fftw)
target_compile_definitions(gkdv_spectral PUBLIC GKDV_SPLITS_RUNS=$<BOOL:${GKDV_SPLITS_RUNS}>)
gkdv_add_layer(model gkdv_spectral)
gkdv_add_layer(measures gkdv_model)
gkdv_add_layer(waves gkdv_measures)
gkdv_add_layer(schemes gkdv_model Eigen3::Eigen)
# They run seldom, and optimising Eigen's part of them would take a minute.
set_source_files_properties(schemes/gauss_tableau.cpp schemes/tableau.cpp
                            PROPERTIES COMPILE_OPTIONS -O1 SKIP_PRECOMPILE_HEADERS ON)
gkdv_add_layer(simulation gkdv_schemes gkdv_waves)
gkdv_add_layer(goal/analysis gkdv_simulation)
gkdv_add_layer(goal/estimate gkdv_analysis)
gkdv_add_layer(goal/diagnosis gkdv_estimate)
gkdv_add_layer(goal/control gkdv_diagnosis)
gkdv_add_layer(stability gkdv_estimate gkdv_deps::openblas)
gkdv_add_layer(threshold gkdv_estimate)
gkdv_add_layer(formula gkdv_waves)
if(NOT GKDV_ENGINE_ONLY)
  gkdv_add_layer(hdf5 gkdv_base hdf5::hdf5_hl hdf5::hdf5 $<$<BOOL:${GKDV_PARALLEL}>:MPI::MPI_CXX>)
else()
  add_library(gkdv_hdf5 INTERFACE)
  set_target_properties(gkdv_hdf5 PROPERTIES GKDV_LAYERS hdf5)
endif()
gkdv_add_layer(datafiles gkdv_base gkdv_hdf5)
# Without its library, a format of initial data is refused with the cure.
set(formats MATLAB NETCDF NPZ)
set(readers matio netcdf zip)
foreach(format reader IN ZIP_LISTS formats readers)
  target_link_libraries(gkdv_datafiles PUBLIC $<TARGET_NAME_IF_EXISTS:gkdv_deps::${reader}>)
  target_compile_definitions(gkdv_datafiles PRIVATE GKDV_READS_${format}=$<TARGET_EXISTS:gkdv_deps::${reader}>)
endforeach()
gkdv_add_layer(study gkdv_control gkdv_stability gkdv_threshold gkdv_formula gkdv_datafiles Boost::program_options)
gkdv_add_layer(tables gkdv_study)
if(GKDV_ENGINE_ONLY)
  return()
endif()
gkdv_add_layer(store gkdv_tables)
gkdv_add_layer(ensemble gkdv_store)
gkdv_add_layer(library gkdv_ensemble)
if(TARGET gkdv_deps::fftw_threads)
  target_link_libraries(gkdv_library PUBLIC gkdv_deps::fftw_threads)
  target_compile_definitions(gkdv_library PRIVATE GKDV_HAS_FFTW_THREADS)
endif()

set(commit unknown)
find_package(Git QUIET)
if(Git_FOUND AND EXISTS ${PROJECT_SOURCE_DIR}/.git)
  execute_process(COMMAND ${GIT_EXECUTABLE} describe --always --dirty --abbrev=12
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE described
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(described)
    set(commit ${described})
  endif()
  if(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
  endif()
endif()
set_property(SOURCE store/provenance.cpp PROPERTY COMPILE_DEFINITIONS
             GKDV_VERSION="${PROJECT_VERSION}" GKDV_COMMIT="${commit}" GKDV_HAS_MPI=$<BOOL:${GKDV_PARALLEL}>
             GKDV_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(gkdv_program ${cli_sources})
gkdv_configure(gkdv_program)
gkdv_precompile(gkdv_program)
target_link_libraries(gkdv_program PRIVATE gkdv_ensemble)
set_target_properties(gkdv_program PROPERTIES OUTPUT_NAME gkdv EXPORT_NAME program
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
file(RELATIVE_PATH python_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/gkdv/python)
set_property(SOURCE cli/report.cpp PROPERTY COMPILE_DEFINITIONS GKDV_PYTHON_FROM_BIN="${python_from_bin}")

# A copy, so that the build folder works wherever it or the checkout moves.
add_custom_target(gkdv_python ALL COMMAND ${CMAKE_COMMAND} -E copy_directory
                  ${PROJECT_SOURCE_DIR}/analysis/gkdv ${PROJECT_BINARY_DIR}/python/gkdv VERBATIM)
add_dependencies(gkdv_program gkdv_python)

# Shared, so that a program which uses it needs none of its dependencies' headers.
add_library(gkdv_shared SHARED gkdv.cpp)
add_library(gkdv::gkdv ALIAS gkdv_shared)
gkdv_configure(gkdv_shared)
target_link_libraries(gkdv_shared PRIVATE gkdv_library)
target_compile_features(gkdv_shared INTERFACE cxx_std_17)
target_include_directories(gkdv_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(gkdv_shared PROPERTIES OUTPUT_NAME gkdv EXPORT_NAME gkdv VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH_USE_LINK_PATH ON)

if(pybind11_FOUND)
  Python_add_library(gkdv_engine MODULE WITH_SOABI python/engine.cpp)
  gkdv_configure(gkdv_engine)
  target_link_libraries(gkdv_engine PRIVATE gkdv_library pybind11::headers)
  # It only passes values on, and optimising pybind11's templates for speed takes long.
  target_compile_options(gkdv_engine PRIVATE -O1)
  set_target_properties(gkdv_engine PROPERTIES OUTPUT_NAME _engine INSTALL_RPATH_USE_LINK_PATH ON
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gkdv)
endif()

# All that is installed, without the tests.
add_custom_target(gkdv_tools)
add_dependencies(gkdv_tools gkdv_program gkdv_shared)
if(TARGET gkdv_engine)
  add_dependencies(gkdv_tools gkdv_engine)
endif()
