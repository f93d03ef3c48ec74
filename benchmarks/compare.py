"""Time optmodel and its peers on the same instances, whole process against whole process.

    python benchmarks/compare.py one-boiler.toml two-boilers.toml --peers-python PATH

It prints a Markdown table. Memory is the peak of a process and its children together.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from optmodel.studies.batch.work import resident_mb


def measure(command: list[str]) -> tuple[float, float, dict]:
    """Seconds, peak MB, and the JSON object that the command printed last."""
    with tempfile.TemporaryFile("w+") as output:
        began, peak_mb = time.perf_counter(), 0.0
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak_mb = max(peak_mb, resident_mb(process.pid))
            time.sleep(0.05)
        seconds = time.perf_counter() - began
        output.seek(0)
        text = "\n" + output.read()
    if process.returncode:
        sys.exit(f"Failed with status {process.returncode}: {' '.join(command)}")
    return seconds, peak_mb, json.loads(text[text.rindex("\n{") :])


def print_row(instance: Path, tool: str, runs: list[tuple[float, float, dict]]) -> None:
    seconds, peak_mb, found = (
        statistics.median(run[0] for run in runs),
        max(run[1] for run in runs),
        runs[-1][2],
    )
    objective, bound = found["objective"], found["bound"]
    figures = f"{objective:,.0f} | {abs(objective - bound) / abs(objective):.4%} | {seconds:.1f} | {peak_mb:,.0f}"
    print(f"| {instance.stem} | {tool} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--tools", nargs="+", default=["optmodel", "oemof", "pypsa"])
    parser.add_argument("--peers-python", default=sys.executable, help="a Python with oemof.solph and PyPSA")
    parser.add_argument("--gap", default="0.001", help="asked of each solver")
    parser.add_argument("--time-limit", default="240", help="seconds for each solver")
    parser.add_argument("--repeats", type=int, default=5, help="runs of optmodel")
    parser.add_argument("--warm-ups", type=int, default=1, help="runs of optmodel before those that count")
    parser.add_argument("--extend", help="a file for optmodel's --extend")
    options = parser.parse_args()
    peers = [options.peers_python, str(Path(__file__).with_name("peers.py"))]
    print("| Instance | Tool | Objective | Gap | Seconds | Peak MB |\n|---|---|--:|--:|--:|--:|")
    for instance in options.instances:
        for tool in options.tools:
            if tool != "optmodel":
                print_row(instance, tool, [measure([*peers, tool, str(instance), options.gap, options.time_limit])])
                continue
            with tempfile.TemporaryDirectory() as out:
                command = [sys.executable, "-m", "optmodel", "solve", str(instance), "--json", "--out", out]
                command += ["--gap", options.gap, "--time-limit", options.time_limit]
                command += ["--extend", options.extend] if options.extend else []
                runs = [measure(command) for _ in range(options.warm_ups + options.repeats)]
                print_row(instance, tool, runs[options.warm_ups :])


if __name__ == "__main__":
    main()
