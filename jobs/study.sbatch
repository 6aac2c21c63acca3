#!/usr/bin/env bash
#SBATCH --job-name=gkdv
#SBATCH --output=gkdv-%j.out
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#
# usage: sbatch [--ntasks=... --time=...] study.sbatch [--site=FILE] STUDY.ini [options of 'gkdv run']
#
# Runs a study. Before the time limit it checkpoints, requeues itself, and later resumes.
set -euo pipefail

job=
warned=false
cancelled=false
# SLURM signals this shell and the job's steps. The ranks of mpirun are neither.
# shellcheck disable=SC2317  # the traps call it
stop_job() { [[ -z $job ]] || kill -USR1 "$job" 2>/dev/null || true; }
trap 'warned=true; stop_job' USR1
trap 'cancelled=true; stop_job' TERM

# SLURM runs a copy of this script, but remembers where it came from. The site comes as an argument,
# since the environment may be left behind.
: "${GKDV_JOBS:=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p')")}"
if [[ ${1:-} == --site=* ]]; then GKDV_SITE=${1#*=} && shift; fi
# shellcheck source=jobs/common.sh
source "$GKDV_JOBS/common.sh"

mode=--extend
arguments=()
for argument; do
    case $argument in
    --overwrite | --resume | --extend) mode=$argument ;;
    *) arguments+=("$argument") ;;
    esac
done
results=$("$gkdv" plan "${arguments[@]}" --print output)

# A restarted job must not erase its own work. But an earlier start may have failed before it
# replaced anything, so the file is asked which job began it.
if [[ $mode == --overwrite && ${SLURM_RESTART_COUNT:-0} -gt 0 && -e $results ]]; then
    state=$("$gkdv" status "$results") || (($? == 2))
    if grep -qxE "job: +${SLURM_CLUSTER_NAME:-}:$SLURM_JOB_ID" <<<"$state"; then mode=--resume; fi
fi

# SLURM's own count of restarts includes preemptions and failed launches.
counter=$results.requeues-$SLURM_JOB_ID
requeues=$(cat "$counter" 2>/dev/null || echo 0)

# Not every mpirun takes the number of ranks from the allocation. That is given as, say, "4(x2),3".
if [[ ! " ${launcher[*]}" =~ \ (-n[p0-9\ ]|--ntasks[=\ ]|--np) ]]; then
    per_node=${SLURM_TASKS_PER_NODE:-1}
    launcher+=(-n "${SLURM_NTASKS:-$(($(tr 'x,' '*+' <<<"${per_node//[()]/}")))}")
fi

$cancelled && exit 75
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

# TERM means a cancellation, or a preemption that SLURM itself follows with a requeue.
$cancelled && exit "$code"
if ((code == 75)) && [[ $(scontrol show job "$SLURM_JOB_ID") =~ PreemptTime=[0-9] ]]; then
    echo "gkdv: preempted, and requeued" >&2
    scontrol requeue "$SLURM_JOB_ID"
    exit "$code"
fi
if ((code == 75 && requeues < max_requeues)); then
    echo $((requeues + 1)) >"$counter"
    echo "gkdv: requeue $((requeues + 1)) of at most $max_requeues" >&2
    scontrol requeue "$SLURM_JOB_ID"
    exit "$code"
fi
((code != 75)) || echo "gkdv: not requeued, at the cap of $max_requeues; submit the study again to continue it" >&2
rm -f "$counter"
exit "$code"
