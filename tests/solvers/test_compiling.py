"""Numba's first compile ends, whatever the time limit, and is kept until a source changes."""

import json
import os
import subprocess
import sys
from contextlib import closing

import pytest

from optmodel.solvers.compile_time import COMPILE_TIME, Stopwatch
from optmodel.solvers.control import COMPILING, Control
from optmodel.solvers.jobs import Job, Pool
from optmodel.studies.examples import examples

INNER = """
from optmodel.solvers.kernels import internal

@internal
def factor():
    return {}
"""
OUTER = """
from concurrent.futures import ThreadPoolExecutor

from inner_package.inner import factor
from optmodel.solvers.kernels import compiled

@compiled
def scaled(x):
    return factor() * x

def run(send):
    with ThreadPoolExecutor(2) as threads:
        send(list(threads.map(scaled, [1, 2])))
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a tiny kernel in two threads of a new process, at first with an empty cache."""
    (tmp_path / "inner_package").mkdir()
    (tmp_path / "inner_package/inner.py").write_text(INNER.format(2))
    (tmp_path / "outer.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)

    def run(control):
        with closing(Pool(NUMBA_CACHE_DIR=str(tmp_path / "cache"))) as pool, Job("outer:run", pool=pool) as job:
            return list(job.messages(control))

    return run


def test_a_kernel_is_compiled_once_until_one_that_it_calls_changes(run, tmp_path):
    stages = []
    with Control(listener=lambda progress: stages.append(progress.stage)).reporting_compiles() as first:
        first.report("Before")
        assert run(first.quiet()) == [[2, 4]]
    assert stages == ["Before", COMPILING, "Before"]
    assert first.compile_seconds > 0
    assert run(second := Control()) == [[2, 4]]
    assert second.compile_seconds == 0
    (tmp_path / "inner_package/inner.py").write_text(INNER.format(30))
    assert run(Control()) == [[30, 60]]


def test_ctrl_c_stops_the_compiler_and_the_clock_goes_on(run):
    control = Control()
    with COMPILE_TIME.watched(control.interrupted.set):
        run(control)
    assert control.expired
    assert not COMPILE_TIME.is_running


def test_every_derived_deadline_moves_by_the_time_spent_compiling(monkeypatch):
    now, stopwatch = [100.0], Stopwatch()
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr("optmodel.solvers.control.COMPILE_TIME", stopwatch)
    whole = Control(deadline=110)
    early = whole.quiet(4)
    for holder, is_held in (("a", True), ("b", True), ("a", False), ("b", False)):
        stopwatch.hold(holder, is_held)
        assert not early.expired
        now[0] += 20 if stopwatch.is_running else 1
    controls = whole, early, whole.within(2), early.with_grace(5), Control(deadline=now[0] + 7)
    assert [control.seconds_left for control in controls] == [9, 3, 2, 5, 7]
    assert whole.compile_seconds == 60


@pytest.mark.slow
@pytest.mark.parametrize("name", ["labidi-plant-1", "yee-grossmann"])
def test_a_first_run_compiles_outside_its_time_limit_and_says_so(name, tmp_path):
    command = [sys.executable, "-m", "optmodel", "solve", examples()[name], "--out", tmp_path / "out", "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for is_first in (True, False):
        done = subprocess.run([*command, "--time-limit", "10"], env=environment, capture_output=True, text=True)
        summary = json.loads(done.stdout)
        assert summary["audit"]["passed"]
        assert (COMPILING in done.stderr) == is_first
        assert any("compiling" in warning for warning in summary["warnings"]) == is_first
