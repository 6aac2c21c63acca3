# The only place of the version. CMake and both pyproject.toml read it here.
__version__ = "4.0.0"
