"""Relax-and-fix, with tiny windows, against plain HiGHS."""

import random

import pytest

import optmodel
from optmodel.plant.problem import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.jobs import Job
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.rolling import rolled
from optmodel.solvers.multistage.windows import solve_linear
from tests.networks import exact_heat, far_steps, few_starts, peak_charge, unchanged, whole_size
from tests.plants import random_plant
from tests.seeds import seeds

EXACT = Control(gap=0)


def multistage(model, window_steps):
    problem = Problem.of(model._plant, model, EXACT)
    return Multistage.of(problem.matrix, problem.steps, problem.families, window_steps)


def send_rolled(problem, send):
    control = Control(gap=0)
    guide = solve_linear(problem.matrix, control)
    send([guide and rolled(problem, guide, 1e-6, control)])


def rolled_from_the_relaxation(problem):
    """In a job, as HiGHS refuses a thread in which another test has run it with other settings."""
    with Job(send_rolled, problem) as job:
        ((values,),) = job.messages(EXACT)
    return values


CHANGES = [unchanged, few_starts, exact_heat, far_steps, peak_charge, whole_size]


def changed_plant(seed):
    model, rng = optmodel.build(optmodel.load(random_plant(seed, steps=18))), random.Random(seed)
    CHANGES[seed % len(CHANGES)](model, model.units["boiler 0"], rng)
    return multistage(model, rng.randint(3, 5))


@pytest.mark.parametrize("seed", seeds(6, 120))
def test_it_finds_a_solution_wherever_there_is_one(seed):
    problem = changed_plant(seed)
    values = rolled_from_the_relaxation(problem)
    if values is None:
        assert solve_matrix(problem.matrix, EXACT).infeasible
    else:
        assert problem.matrix.admits(values)
