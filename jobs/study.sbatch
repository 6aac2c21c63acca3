#!/usr/bin/env bash
#SBATCH --job-name=gkdv
#SBATCH --output=gkdv-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#
# usage: sbatch [--nodes=... --ntasks=... --time=...] study.sbatch STUDY.ini [options of 'gkdv run']
#
# Runs a study. Before the time limit it checkpoints, requeues itself, and later resumes.
set -euo pipefail

job=
warned=false
cancelled=false
trap 'warned=true; [[ -z $job ]] || kill -USR1 "$job" 2>/dev/null || true' USR1
trap 'cancelled=true' TERM

# SLURM runs a copy of this script, but remembers where it came from.
: "${GKDV_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p')")}"
# shellcheck source=jobs/common.sh
source "$GKDV_JOBS/common.sh"

# --overwrite holds for the first start alone: a requeued job must not erase its own work.
requeues=${SLURM_RESTART_COUNT:-0}
mode=--resume
arguments=()
for argument; do
    case $argument in
    --overwrite) ((requeues > 0)) || mode=--overwrite ;;
    --resume) ;;
    *) arguments+=("$argument") ;;
    esac
done

if $warned; then
    echo "gkdv: error: the warning came before the start; ask for much more time than warning_seconds" >&2
    exit 1
fi
"$GKDV_JOBS/launch" "${launcher[@]}" "$gkdv" run "${arguments[@]}" "$mode" &
job=$!
# A signal ends the first wait early.
while kill -0 "$job" 2>/dev/null; do wait "$job" || true; done
code=0
wait "$job" || code=$?

if ((code == 75)) && ! $cancelled; then
    if ((requeues < max_requeues)); then
        echo "gkdv: requeue $((requeues + 1)) of at most $max_requeues" >&2
        scontrol requeue "$SLURM_JOB_ID"
    else
        echo "gkdv: not requeued, at the cap of $max_requeues; submit the study again to continue it" >&2
    fi
fi
exit "$code"
