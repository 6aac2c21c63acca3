"""A process that is alone never starts MPI."""
import os
import sys

import pytest
from driver import GKDV, MPIRUN, ROOT, assert_same_results, call, gkdv, open_mpi_version, study


def with_broken_mpi(**more):
    if not open_mpi_version():
        pytest.skip("only Open MPI is broken by this variable")
    return {**os.environ, "OMPI_MCA_pml": "none-such", **more}


@pytest.mark.parametrize("launcher", [{}, {"SLURM_PROCID": "0", "SLURM_NTASKS": "8"},
                                      {"SLURM_STEP_NUM_TASKS": "1"},
                                      {"SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0"}])
def test_one_process_needs_no_working_mpi(launcher):
    gkdv("run", study(), "-o", "two.h5", ranks=2)
    gkdv("run", "s.ini", env=with_broken_mpi(**launcher))
    assert_same_results("s.h5", "two.h5", tolerance=0)


def test_a_step_of_several_tasks_starts_mpi():
    result = gkdv("run", study(), env=with_broken_mpi(SLURM_STEP_NUM_TASKS="2"), code=None)
    assert result.returncode and not os.path.exists("s.h5")


@pytest.mark.parametrize("task", [{"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"},
                                  {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"},
                                  {"PALS_RANKID": "1"}, {"ALPS_APP_PE": "2"}])
def test_a_task_that_cannot_see_its_fellows_is_refused(task):
    said = gkdv("run", study(), "--extend", env={**os.environ, **task}, code=2).stderr
    assert ("cannot see each other" in said) == (task.get("SLURM_PROCID") == "0")
    assert os.listdir() == ["s.ini"]


@pytest.mark.parametrize("inherited", ["PMI_SIZE=1", "SLURM_STEP_NUM_TASKS=1"])
def test_pmix_ranks_are_one_job_whatever_size_they_inherit(inherited):
    with_broken_mpi()
    said = call([MPIRUN, "-n", 2, "env", "-u", "OMPI_COMM_WORLD_SIZE", "-u", "OMPI_COMM_WORLD_RANK",
                 inherited, GKDV, "run", study()]).stderr
    assert said.count("2 runs on 2 ranks") == 1


def test_each_task_of_a_step_may_start_a_job_of_its_own():
    task = {**os.environ, "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3"}
    gkdv("run", study(), ranks=1, env=task)
    code = ("import gkdv, os; r = gkdv.run('s.ini', output=f'{os.getpid()}.h5', "
            "overrides={'ensemble.members': 2}); assert r.table('statistics')['count'][0] == 2")
    call([MPIRUN, "-n", 2, sys.executable, "-c", code],
         env={**task, "PYTHONPATH": str(ROOT / "analysis")})
