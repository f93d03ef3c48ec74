"""Run the search in this process, to see everything that it claims."""

import math
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import optmodel
from optmodel.plant.problem import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.multistage import search
from optmodel.solvers.multistage.presolve import presolved
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.shared import Shared
from optmodel.solvers.multistage.solve import Request
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.outcome import Outcome


def problem_of(source):
    """From the keys of a plant, or from a model."""
    if isinstance(source, dict):
        return Problem.of(optmodel.load(source), None, Control())
    return Problem.of(source._plant, source, Control())


def structure_of(source, window_steps=72):
    problem = problem_of(source)
    return Structure(Multistage.of(presolved(problem.matrix), problem.steps, problem.families, window_steps))


def optimum_of(problem):
    return solve_matrix(problem.matrix, Control(gap=0)).objective


def searched(problem, window_steps=72, gap=0, whole=True, **options):
    """What the search finds without HiGHS's help at the end, and all bounds that its methods came to."""
    news, bounds, prove = [], [], Shared.prove
    request = Request(problem.matrix, problem.steps, problem.families, window_steps, **options)
    with (
        mock.patch.object(Shared, "prove", lambda self, bound, name: bounds.append(bound) or prove(self, bound, name)),
        mock.patch.object(search, "solve_whole", search.solve_whole if whole else lambda *_: None),
        ThreadPoolExecutor(1) as own_thread,  # HiGHS refuses one in which it has run with other options.
    ):
        own_thread.submit(search.search, request, gap, math.inf, news.append).result()
    best = Outcome("test")
    for found in filter(None, (each.outcome for each in news)):
        best = best.merged(found)
    return best, bounds


def check_around_the_optimum(problem, **options):
    (found, bounds), optimum = searched(problem, **options), optimum_of(problem)
    noise = 2e-6 * max(abs(optimum), 100) if optimum < math.inf else 0
    assert max(bounds, default=-math.inf) <= optimum + noise
    assert found.objective >= optimum - noise
    assert found.values is None or problem.matrix.admits(found.values)
    return found, optimum
