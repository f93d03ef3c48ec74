"""The costs that oemof.solph 0.6.5 and PyPSA 1.4.0 both find, by benchmarks/feature_peers.py."""

import runpy
from pathlib import Path

import pytest

import optmodel

CASES = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/feature_cases.py"))["CASES"]
PEERS = {
    "battery-pv": 91_235.637,
    "pipe-store": 53_549.286,
    "heat-recovery": 56_872.020,
    "switching": 41_739.390,
    "demand-charge": 134_253.112,
}


@pytest.mark.parametrize("name", CASES)
def test_two_weeks_cost_what_the_peers_find(name):
    result = optmodel.solve(optmodel.load(CASES[name]), gap=1e-8)
    assert result.status == "optimal"
    assert result.audit.passed
    assert result.objective == pytest.approx(PEERS[name], abs=0.002)
