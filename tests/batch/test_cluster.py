"""A real Dask scheduler and workers, on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import optmodel
from tests.plant.test_sizing_scenarios import sizing

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GAS = "fuels.gas.price_per_mwh"


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.1)
    pytest.fail("waited in vain")


@pytest.fixture
def cluster(tmp_path_factory):
    """Its processes work in a folder of their own."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *command], **options))
            stack.callback(process.kill)
            return process

        def worker():
            command = ["worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK]
            return start("dask", *command, cwd=folder, stderr=subprocess.DEVNULL)

        def optmodel(*command):
            return start("optmodel", *command, "--scheduler", address, stderr=subprocess.PIPE, text=True)

        file = folder / "scheduler.json"
        scheduler = start("dask", "scheduler", "--port", "0", "--scheduler-file", file, *LOOPBACK, cwd=folder)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(address=address, folder=folder, scheduler=scheduler, worker=worker, optmodel=optmodel)


def hang_once_at(price):
    """An extension under which one case hangs, the first time, and writes down its own process and its worker's."""
    Path("hang.py").write_text(f"""
import os, pathlib, time
def extend(model):
    if model._instance.spec.fuels["gas"].price_per_mwh == {price} and not os.path.exists("hung"):
        pathlib.Path("draft").write_text(f"{{os.getpid()}} {{os.getppid()}}")
        os.rename("draft", "hung")
        time.sleep(600)
""")
    return "--extend", "hang.py"


def hung(cluster):
    wait_for((cluster.folder / "hung").exists)
    return map(int, (cluster.folder / "hung").read_text().split())


def is_gone(pid):
    import psutil

    return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_workers_need_no_shared_disk_and_one_may_die(run, cluster):
    sweep = cluster.optmodel("sweep", "plant.toml", "--out", "out", "--vary", f"{GAS}=30:37:1", *hang_once_at(34))
    next(line for line in sweep.stderr if "Waiting for one to join" in line)
    for name in ("plant.toml", "load.csv", "hang.py"):
        Path(name).unlink()
    workers = {worker.pid: worker for worker in (cluster.worker(), cluster.worker())}
    case_pid, worker_pid = hung(cluster)
    workers[worker_pid].kill()
    sweep.communicate(timeout=300)
    assert sweep.returncode == 0
    assert pd.read_csv("out/sweep.csv")["objective"].tolist() == list(range(195, 210, 2))
    wait_for(lambda: is_gone(case_pid))


def test_a_sweep_that_is_killed_frees_its_worker(run, cluster):
    cluster.worker()
    sweep = cluster.optmodel("sweep", "plant.toml", "--vary", f"{GAS}=30", *hang_once_at(30))
    case_pid, worker_pid = hung(cluster)
    sweep.kill()
    wait_for(lambda: is_gone(case_pid))
    assert not is_gone(worker_pid)


def test_a_lost_scheduler_leaves_what_was_finished(run, cluster):
    cluster.worker()
    sweep = cluster.optmodel("sweep", "plant.toml", "--out", "out", "--vary", f"{GAS}=30,31", *hang_once_at(31))
    next(line for line in sweep.stderr if line.startswith("1/2"))
    cluster.scheduler.kill()
    sweep.communicate(timeout=300)
    assert sweep.returncode == 4
    assert pd.read_csv("out/sweep.csv")["status"].tolist() == ["optimal", "not_run"]


def test_a_benchmark_is_measured_on_the_worker(run, cluster):
    cluster.worker()
    bench = cluster.optmodel("bench", ".", "--out", "out")
    bench.communicate(timeout=300)
    [row] = pd.read_csv("out/bench.csv").to_dict("records")
    assert (bench.returncode, row["objective"]) == (0, 195)
    assert row["peak_mb"] > 20


def test_an_address_without_a_scheduler_is_bad_input(run, cluster, monkeypatch):
    address = json.loads((cluster.folder / "scheduler.json").read_text())["address"]
    cluster.scheduler.kill()
    monkeypatch.setattr("optmodel.solvers.cluster._CONNECT_S", 1)
    done = run("sweep", "plant.toml", "--vary", f"{GAS}=30", "--scheduler", address)
    assert done.status == 2
    assert "Start one with `dask scheduler`" in done.err


def test_workers_solve_the_scenarios_of_a_sizing(cluster):
    from distributed import Client

    load_mw = [1 + (7 * step) % 9 for step in range(60)]
    keys = sizing({"usual": {"weight": 2}, "growth": {"demand_change": 0.2}}, cost=15_000, series={"load": load_mw})
    instance = optmodel.load(keys, {"units.wood.min_mw": 2.5, "units.wood.start_cost": 20})
    with pytest.raises(optmodel.InputError, match="has no workers"):
        optmodel.solve(instance, scheduler=cluster.address)
    cluster.worker(), cluster.worker()
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        remote, local = optmodel.solve(instance, scheduler=cluster.address), optmodel.solve(instance)
        solves = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(solves.values()) > 0
    assert sum(solves.values()) >= 2 * len(remote.tables["curve"])
    assert (remote.status, local.status, remote.audit.passed) == ("optimal", "optimal", True)
    assert remote.objective == pytest.approx(local.objective, rel=0.001)
    assert remote.tables["scenarios"]["npv"].tolist() == pytest.approx(local.tables["scenarios"]["npv"], rel=0.001)


def test_solve_takes_a_scheduler_on_the_command_line(run, cluster):
    from distributed import Client

    cluster.worker()
    with Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
    done = run("solve", "plant.toml", "--out", "out", "--scheduler", cluster.address)
    assert (done.status, json.loads(Path("out/summary.json").read_text())["objective"]) == (0, 195)
