# shellcheck shell=bash
# Reads the site's settings, loads its modules, and finds gkdv. GKDV_JOBS names this folder.

site=$(realpath -m "${GKDV_SITE:-$GKDV_JOBS/site.conf}")
if [[ ! -r $site ]]; then
    echo "gkdv: error: cannot read the site's settings, '$site'; mend GKDV_SITE" >&2
    exit 2
fi
# shellcheck source=jobs/site.conf
source "$site"

if [[ -n ${SLURM_JOB_ID:-} ]]; then
    echo "gkdv: the site's settings are from $site" >&2
    # After 'sbatch --export=NONE', srun would keep the modules' variables from the ranks.
    export SLURM_EXPORT_ENV=ALL
fi

if ((${#modules[@]})); then
    # The module command is a shell function, and is rarely written for strict mode.
    set +eu
    # shellcheck source=/dev/null
    type module &>/dev/null || source /etc/profile
    module load "${modules[@]}" || exit 1
    set -eu
fi

if [[ -z $gkdv ]]; then
    for gkdv in "$GKDV_JOBS/../build/gkdv" "$GKDV_JOBS/../../../bin/gkdv" gkdv; do
        if [[ -x $gkdv ]]; then break; fi
    done
fi
