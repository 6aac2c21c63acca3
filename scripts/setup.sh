# shellcheck shell=bash
# Shared by the scripts beside it: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
missing=()

# An active environment that was made from environment.yml has all that is needed.
if [[ -x ${CONDA_PREFIX:-/nowhere}/bin/h5pcc ]]; then
    in_conda=true
    : "${GKDV_PYTHON:=$CONDA_PREFIX/bin/python3}"
else
    in_conda=false
fi

# The MPI that is asked for, or else the one that is there.
mpi=${GKDV_MPI:-$(mpirun --version 2>/dev/null | grep -q HYDRA && echo mpich || echo openmpi)}

# shellcheck disable=SC2034  # each script picks what it needs
{
    build=$(realpath -m "${GKDV_BUILD:-$root/build}")
    engine_packages=(libfftw3-dev libboost-program-options-dev libeigen3-dev libfmt-dev libopenblas-dev)
    program_packages=(g++ make cmake pkg-config "${engine_packages[@]}" libmatio-dev libnetcdf-dev libzip-dev
        python3 python3-dev pybind11-dev python3-numpy python3-h5py python3-matplotlib python3-jinja2)
    if [[ $mpi == mpich ]]; then
        program_packages+=(mpich libmpich-dev libhdf5-mpich-dev)
    else
        program_packages+=(openmpi-bin libopenmpi-dev libhdf5-openmpi-dev libfftw3-mpi-dev)
    fi
    [[ ${CXX:-} != clang++ ]] || program_packages+=(clang)
    test_packages=(libgtest-dev libgmock-dev python3-pytest python3-pytest-xdist python3-xarray python3-h5netcdf
        python3-netcdf4 python3-mpi4py python3-scipy hdf5-tools strace texlive-latex-base)
    browser_packages=(chromium chromium-driver python3-selenium)
    lint_packages=(clang-format clang-tidy flake8 mypy shellcheck git)
}

say() { echo "gkdv: $*" >&2; }

fail() {
    say "error: $*"
    exit 1
}

[[ $mpi == openmpi || $mpi == mpich ]] || fail "GKDV_MPI is '$mpi'; set it to openmpi or mpich"

cores() { env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc; }

as_root() {
    if ((EUID == 0)); then "$@"; elif [[ -t 0 ]]; then sudo "$@"; else sudo -n "$@"; fi
}

may_install() {
    [[ -z ${GKDV_NO_INSTALL:-}${SLURM_JOB_ID:-} ]] && command -v apt-get >/dev/null || return 1
    ((EUID == 0)) && return 0
    # Asking for a password where sudo is not allowed would only alarm the administrators.
    sudo -n true 2>/dev/null || { [[ -t 0 ]] && id -nG | grep -qwE 'sudo|admin|wheel'; }
}

# Where packages may not be installed, modules may still provide them, so this only takes note.
install_packages() {
    local package wanted=() log
    $in_conda && return 0
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || wanted+=("$package")
    done
    ((${#wanted[@]})) || return 0
    if ! may_install; then
        missing+=("${wanted[@]}")
        return 0
    fi
    say "installing ${wanted[*]}"
    log=$(mktemp)
    as_root apt-get update >"$log" 2>&1 || true
    # shellcheck disable=SC2024  # the log is ours, not root's
    if ! as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        -o DPkg::Lock::Timeout=120 "${wanted[@]}" >>"$log" 2>&1; then
        tail -n 15 "$log" >&2
        missing+=("${wanted[@]}")
    fi
    rm -f "$log"
}

fail_naming_missing() {
    if ((${#missing[@]})); then
        say "these packages are not installed, and this script may not or could not install them:"
        echo "    sudo apt-get install ${missing[*]}" >&2
        say "without root, conda-forge has them all:"
        echo "    conda env create -f '$root/environment.yml' && conda activate gkdv" >&2
        say "or load a cluster's modules that provide them; docs/install.md lists what is needed"
    fi
    fail "$@"
}

# usage: build_in FOLDER TARGET [CMAKE_OPTION ...]
build_in() {
    local folder=$1 target=$2 log=$1/build.log python
    shift 2
    command -v cmake >/dev/null || fail_naming_missing "there is no CMake"
    mkdir -p "$folder" || fail "cannot make $folder; name another build folder in GKDV_BUILD"
    # A cache made for a checkout that has since moved would stop CMake.
    grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt" 2>/dev/null || rm -f "$folder/CMakeCache.txt"
    [[ -f $folder/CMakeCache.txt ]] || say "building in $folder; the first time takes a few minutes"
    # Debian can hold both MPIs, and tells their commands apart by a suffix.
    if [[ -n ${GKDV_MPI:-} ]] && command -v "mpicc.$mpi" >/dev/null; then
        set -- "-DMPI_EXECUTABLE_SUFFIX=.$mpi" "$@"
    fi
    # The engine is built for the Python that has the packages.
    if python=$(find_python h5py 2>/dev/null); then set -- "-DPython_EXECUTABLE=$(command -v "$python")" "$@"; fi
    if ! cmake -S "$root" -B "$folder" "$@" >"$log" 2>&1; then
        tail -n 15 "$log" >&2
        rm -f "$folder/CMakeCache.txt"
        fail_naming_missing "CMake could not find all that gkdv needs; its log is $log"
    fi
    if ! cmake --build "$folder" --target "$target" --parallel "$(cores)" >>"$log" 2>&1; then
        grep -E -A4 'error|\*\*\*' "$log" | head -n 60 >&2
        fail "the build failed; its log is $log"
    fi
}

# Names in GKDV_MPIRUN the launcher of the MPI that the build uses.
export_launcher() {
    GKDV_MPIRUN=$(sed -n 's/^MPIEXEC_EXECUTABLE:[A-Z]*=//p' "$build/CMakeCache.txt")
    [[ -x $GKDV_MPIRUN ]] || GKDV_MPIRUN=mpirun
    export GKDV_MPIRUN
    # Open MPI 6 has new names for two settings of mpi.env, and version 5 complains if it meets both.
    if [[ $("$GKDV_MPIRUN" --version 2>/dev/null) =~ "(Open MPI) "([0-9]+) ]] && ((BASH_REMATCH[1] >= 6)); then
        export PRTE_MCA_mapby=${PRTE_MCA_mapby-$PRTE_MCA_rmaps_default_mapping_policy}
        export PRTE_MCA_bindto=${PRTE_MCA_bindto-$PRTE_MCA_hwloc_default_binding_policy}
    fi
}

# The Python that has the named module. Debian's packages belong to /usr/bin/python3.
find_python() {
    local python
    for python in ${GKDV_PYTHON:-/usr/bin/python3 python3}; do
        if "$python" -c "import $1" 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    fail_naming_missing "no Python with $1 was found; name one in GKDV_PYTHON"
}

while IFS='=' read -r name value; do
    [[ $name == '#'* || -v $name ]] || export "$name=$value"
done <"$root/scripts/mpi.env"

if ((EUID == 0)); then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    # Containers forbid the system call behind this, and Open MPI then fills the log with complaints.
    export OMPI_MCA_btl_vader_single_copy_mechanism=${OMPI_MCA_btl_vader_single_copy_mechanism:-none}
fi
