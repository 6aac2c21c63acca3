"""The job scripts under real SLURM. Its time limits count in minutes, so these take a few."""
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from driver import (ENDLESS, GKDV, ROOT, call, column, gkdv, is_under_way, started, study, table,
                    wait_until)


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        os.chmod(folder, 0o755)
        script = ROOT / "tests/slurm/cluster"
        subprocess.run([script, "start", folder], check=True, timeout=120)
        os.environ["SLURM_CONF"] = f"{folder}/slurm.conf"
        try:
            yield
        finally:
            subprocess.run([script, "stop", folder], check=True, timeout=120)


def submit(*arguments, site=""):
    Path("site.conf").write_text(
        (ROOT / "jobs/site.conf").read_text() + f"gkdv={GKDV}\nwarning_seconds=10\n{site}\n")
    result = call([ROOT / "jobs/submit", "--ntasks=2", *arguments],
                  env={**os.environ, "GKDV_SITE": os.path.abspath("site.conf")})
    return re.findall(r"job (\d+)", result.stdout)


def fact(job, name):
    return re.search(rf"\b{name}=(\S+)", call(["scontrol", "show", "job", job]).stdout)[1]


def wait_for_end(job, seconds):
    wait_until(lambda: call(["sleep", "0.5"]) and fact(job, "JobState") in (
        "COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"), seconds)
    return fact(job, "JobState")


def test_a_study_that_outlasts_its_time_limit_is_requeued_and_reported():
    keys = [study(), "--time.dt=0.05", "--initial.c=1, 1.01", "--scheme.name=sav-irk8"]
    gkdv("run", *keys, "--time.T=2000", "-o", "trial.h5", ranks=2)
    end = round(2000 * 90 / column(table("trial.h5"), "wall_seconds").min())
    job, report = submit("--time=1", *keys, f"--time.T={end}", "--overwrite")
    assert wait_for_end(job, 900) == "COMPLETED", Path(f"gkdv-{job}.out").read_text()
    assert int(fact(job, "Restarts")) >= 1
    assert re.search(r"after .*% *, 0 of 2 runs ended", Path(f"gkdv-{job}.out").read_text())
    rows = table("s.h5")
    assert column(rows, "wall_seconds").min() > 60 and column(rows, "error_linf").max() < 1e-3
    assert wait_for_end(report, 120) == "COMPLETED" and Path("s.html").exists()


def test_requeues_are_capped_also_with_mpirun():
    job, report = submit(study(ENDLESS), "--max-time=2",
                         site="max_requeues=1\nlauncher=(mpirun)")
    assert wait_for_end(job, 300) == "FAILED"
    assert (fact(job, "Restarts"), fact(job, "ExitCode")) == ("1", "75:0")
    assert wait_for_end(report, 60) == "CANCELLED"


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_scancel_saves_the_work_and_does_not_requeue(launcher):
    job, _ = submit(study(ENDLESS), site=f"launcher=({launcher})")
    wait_until(is_under_way, 60)
    call(["scancel", job])
    assert wait_for_end(job, 60) == "CANCELLED" and fact(job, "Restarts") == "0"
    assert "stopped early" in Path(f"gkdv-{job}.out").read_text()


def test_both_jobs_get_the_account_the_site_and_its_environment_under_export_none():
    jobs = submit("--export=NONE", "-p", "urgent", "--account=waves", study(),
                  site="export GKDV_SIMD=baseline")
    for job in jobs:
        assert wait_for_end(job, 120) == "COMPLETED", Path(f"gkdv-{job}.out").read_text()
        assert (fact(job, "Partition"), fact(job, "Account")) == ("urgent", "waves")
        assert os.path.abspath("site.conf") in Path(f"gkdv-{job}.out").read_text()
    assert len(jobs) == 2 and "<dd>baseline" in Path("s.html").read_text()


@pytest.mark.parametrize("words", [["-D", "my dir"], ["-Dmy dir"], ["--chdir=my dir"],
                                   ["--hold", "--chdir", "my dir"]])
def test_both_jobs_and_the_check_use_the_folder_that_is_given(words):
    os.mkdir("my dir")
    os.rename(study(), "my dir/s.ini")
    jobs = submit(*words, "s.ini")
    call(["scontrol", "release", jobs[0]], code=None)
    assert [wait_for_end(job, 120) for job in jobs] == ["COMPLETED", "COMPLETED"]
    assert {"s.h5", "s.html"} <= set(os.listdir("my dir"))
    assert sorted(os.listdir()) == ["my dir", "site.conf"]


def test_a_refused_report_job_does_not_hide_the_study():
    job, = submit(study(), site="report_options=(--partition=nowhere)")
    assert wait_for_end(job, 60) == "COMPLETED"


def test_overwrite_survives_a_failed_start_and_preemption_costs_no_requeue():
    gkdv("run", study(ENDLESS), "--time.T=1")
    first_start = "[[ -z ${SLURM_JOB_ID:-} || -e tried ]] || { touch tried; sleep 100; }"
    job, _ = submit("s.ini", "--overwrite", site=f"max_requeues=1\n{first_start}")
    wait_until(Path("tried").exists, 60)
    call(["scontrol", "requeue", job])
    wait_until(is_under_way, 120)
    begun = gkdv("status", "s.h5").stdout.splitlines()[1]

    call(["srun", "--partition=urgent", "--cpus-per-task=4", "true"])
    log = Path(f"gkdv-{job}.out")
    wait_until(lambda: log.read_text().count("on 2 ranks") == 2, 120)
    call(["scancel", "--batch", "--signal=USR1", job])
    wait_until(lambda: "requeue 1 of at most 1" in log.read_text(), 60)
    call(["scancel", job])
    assert gkdv("status", "s.h5").stdout.splitlines()[1] == begun


@pytest.mark.parametrize("prefix, number", [
    ([], signal.SIGUSR1), ([ROOT / "jobs/launch"], signal.SIGTERM),
    ([ROOT / "jobs/launch"], signal.SIGINT)])
def test_signals_through_srun_give_75(prefix, number):
    with started([*prefix, "srun", "--mpi=pmix", "-n", 2, GKDV, "run", study(ENDLESS)]) as job:
        wait_until(is_under_way, 60)
        job.send_signal(number)
        _, err = job.communicate(timeout=20)
    assert job.returncode == 75 and "on 2 ranks" in err, err


def test_a_copy_of_the_scripts_takes_gkdv_from_the_path():
    shutil.copytree(ROOT / "jobs", "copy/of/the/jobs")
    script = 'set -e; GKDV_JOBS=copy/of/the/jobs; source $GKDV_JOBS/common.sh; echo "$gkdv"'
    assert call(["bash", "-c", script]).stdout == "gkdv\n"


def test_plain_sbatch_works_too():
    job = call(["sbatch", "--parsable", "-n", 2, "-t", 10, ROOT / "jobs/study.sbatch",
                study()]).stdout.strip()
    assert wait_for_end(job, 60) == "COMPLETED", Path(f"gkdv-{job}.out").read_text()
    assert [row["status"] for row in table("s.h5")] == ["ok", "ok"]
