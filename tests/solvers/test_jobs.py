import math
import os
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from optmodel import SolverError
from optmodel.solvers import jobs
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import Job, Pool
from optmodel.solvers.outcome import Outcome


def chatter(send):
    print("a banner", flush=True)
    send(os.getpid())


def overrun(send):
    send("best so far")
    time.sleep(3600)


def divide(send):
    send(1 / 0)


def die(send):
    os._exit(9)


def run(function):
    with Job(function) as job:
        return list(job.messages(Control()))


def test_a_process_is_reused_and_its_printing_does_no_harm():
    assert run(chatter) == run(chatter) != [os.getpid()]


def own_pid(send):
    send(os.getpid())


def test_a_function_returns_to_the_process_that_has_its_libraries():
    with closing(Pool()) as pool:
        with Job(own_pid, pool=pool) as first, Job(chatter, pool=pool) as second:
            pids = [*first.messages(Control()), *second.messages(Control())]
        with Job(chatter, pool=pool) as again:
            assert list(again.messages(Control())) == pids[1:]


def test_on_one_core_a_job_waits_for_its_caller(monkeypatch):
    monkeypatch.setattr(jobs, "CORES", 1)
    with Job(die) as unused:
        pass
    assert psutil.Process(unused.pid).status() != psutil.STATUS_ZOMBIE
    assert len(run(chatter)) == 1


def test_an_overrunning_job_is_left_with_what_it_has_sent():
    control, received = Control(), []
    with Job(overrun) as job:
        for message in job.messages(control):
            received.append(message)
            control.interrupted.set()
    assert received == ["best so far"]
    assert len(run(chatter)) == 1


@pytest.mark.parametrize(("function", "message"), [(divide, "ZeroDivisionError"), (die, "ended early")])
def test_a_failing_job_is_an_error(function, message):
    with pytest.raises(SolverError, match=message):
        run(function)


def other_threads_and_input(send):
    time.sleep(0.5)
    frames = [frame for thread, frame in sys._current_frames().items() if thread != threading.get_ident()]
    send(([frame.f_code.co_name for frame in frames], sys.stdin.read()))


def test_nothing_waits_on_standard_input_while_a_job_runs():
    # On Windows, that would hang the import of NumPy.
    with closing(Pool()) as pool, Job(other_threads_and_input, pool=pool) as job:
        assert job.result(Control()) == (["_exit_with"], "")


def test_a_path_object_in_sys_path_does_no_harm(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path.cwd(), b"bytes", None])
    with closing(Pool()) as pool, Job(own_pid, pool=pool) as job:
        assert job.result(Control()) == job.pid


SCRIPT = """
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import Job

with open("runs.txt", "a") as runs:
    runs.write("once")
with Job("tests.solvers.test_jobs:overrun") as job:
    for _ in job.messages(Control()):
        print(job.pid, flush=True)
"""


def test_a_busy_worker_dies_with_its_parent_whose_script_it_never_ran(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, env=environment, **pipes) as parent:
        assert psutil.pid_exists(int(parent.stdout.readline()))
        parent.kill()
        assert parent.communicate(timeout=60) == (b"", b"")  # The worker holds stderr open for as long as it lives.
    assert (tmp_path / "runs.txt").read_text() == "once"


def test_a_warmed_process_is_kept_for_its_module(tmp_path, monkeypatch):
    (tmp_path / "heavy.py").write_text(
        "import pathlib, sys\n"
        "pathlib.Path(__file__).with_suffix('.loaded').touch()\n"
        "def argument(send): send(sys.argv[-1])\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with closing(Pool()) as pool:
        pool.warm_up("heavy", 1)
        patience = Control().within(60)
        while not (tmp_path / "heavy.loaded").exists():
            patience.check()
            time.sleep(0.01)
        with Job(own_pid, pool=pool) as other:
            list(other.messages(Control()))
        with Job("heavy:argument", pool=pool) as job:
            assert job.result(Control()) == "heavy"
            assert job.pid != other.pid


def test_on_one_core_nothing_warms_up(monkeypatch):
    monkeypatch.setattr(jobs, "CORES", 1)
    monkeypatch.setattr(subprocess, "Popen", None)
    jobs.warm_up("json")


def test_a_worker_imports_little():
    code = "import sys, optmodel.solvers.worker; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pydantic", "optmodel.studies", "optmodel.inputs"} & set(modules)


def test_outcomes_merge_into_the_best_of_each():
    merged = Outcome("a", [1.0], objective=100, bound=50).merged(Outcome("b", bound=99.95))
    assert (merged.method, merged.objective, merged.bound) == ("a + b", 100, 99.95)
    assert (merged.status(0.001), merged.status(0.0001)) == ("optimal", "feasible")
    assert (Outcome("a").status(0), Outcome("a", bound=math.inf).status(0)) == ("no_solution", "infeasible")
