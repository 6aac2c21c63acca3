#!/usr/bin/env bash
#SBATCH --job-name=gkdv-report
#SBATCH --output=gkdv-%j.out
#SBATCH --ntasks=1
#
# usage: sbatch [--dependency=afterok:JOB] report.sbatch [--site=FILE] FILE.h5 ... [options of 'gkdv report']
set -euo pipefail

# SLURM runs a copy of this script, but remembers where it came from. The site comes as an argument,
# since the environment may be left behind.
: "${GKDV_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p')")}"
if [[ ${1:-} == --site=* ]]; then GKDV_SITE=${1#*=} && shift; fi
# shellcheck source=jobs/common.sh
source "$GKDV_JOBS/common.sh"

"$gkdv" report "$@"
