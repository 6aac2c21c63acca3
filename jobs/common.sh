# shellcheck shell=bash
# Reads the site's settings, loads its modules, and finds gkdv. GKDV_JOBS names this folder.

# shellcheck source=jobs/site.conf
source "${GKDV_SITE:-$GKDV_JOBS/site.conf}"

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
        [[ -x $gkdv ]] && break
    done
fi
