"""Seeds for random tests."""

import pytest


def seeds(quick, total):
    """The first `quick` of them run every time, and the rest among the slow tests."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]
