# All that gkdv needs from conda-forge, for a machine on which you have no root:
#     conda env create -f environment.yml && conda activate gkdv && scripts/run
name: gkdv
channels:
  - conda-forge
  - nodefaults
dependencies:
  # to build
  - c-compiler
  - cxx-compiler
  - cmake>=3.21
  - make
  - pkg-config
  - eigen
  - fmt
  - libboost-devel
  - openblas
  - pybind11
  # MPI, and the libraries that must be built for it
  - openmpi
  - fftw=*=mpi_openmpi*
  - hdf5=*=mpi_openmpi*
  # initial data in MATLAB, netCDF-3 and .npz files
  - libmatio
  - libnetcdf
  - libzip
  # the Python package and the report
  - python>=3.9
  - h5py
  - jinja2
  - matplotlib-base
  - numpy
  - pip
  - xarray
