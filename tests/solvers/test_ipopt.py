"""Pyomo models through both ways to Ipopt."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial, reduce
from importlib.util import find_spec

import pyomo.core as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from optmodel.errors import InputError
from optmodel.solvers import ipopt_backends
from optmodel.solvers.control import Control
from optmodel.solvers.graph import Graph
from optmodel.solvers.ipopt import Ipopt

needs_cyipopt = pytest.mark.skipif(not find_spec("cyipopt"), reason="cyipopt is not installed")


@pytest.fixture(params=["casadi", pytest.param("cyipopt", marks=needs_cyipopt)])
def ipopt(request):
    return partial(Ipopt, backend=request.param)


def hock_schittkowski_71():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.objective = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    model.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    return model


def rectangle():
    """The largest area with x + weight * y <= length: x = length / 2."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.weight, model.length = pyo.Param(initialize=1, mutable=True), pyo.Param(initialize=10, mutable=True)
    model.area = pyo.Expression(expr=model.x * model.y)
    model.objective = pyo.Objective(expr=model.area, sense=pyo.maximize)
    model.fence = pyo.Constraint(expr=model.x + model.weight * model.y <= model.length)
    return model


def rosenbrock(size):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(size), initialize=-1.2)
    model.objective = pyo.Objective(
        expr=sum(100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 for i in range(size - 1))
    )
    return model


def test_a_published_optimum_is_found_silently_and_proves_no_bound(ipopt, capfd):
    model = hock_schittkowski_71()
    outcome = ipopt(model).solve(Control())
    assert outcome.objective == pytest.approx(17.0140173, abs=1e-6)
    assert [x.value for x in model.x.values()] == pytest.approx([1, 4.7429996, 3.8211500, 1.3794083], abs=1e-6)
    assert (outcome.stop, outcome.status(0.5), outcome.bound) == ("converged", "feasible", -math.inf)
    assert 0 < outcome.iterations < 12
    assert capfd.readouterr() == ("", "")


def test_the_hessian_is_exact_so_a_quadratic_takes_one_step(ipopt):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), initialize=0)
    model.objective = pyo.Objective(expr=(x[0] - x[1]) ** 2 + (x[1] + 2 * x[2]) ** 2 + (x[2] - 1) ** 2)
    assert ipopt(model).solve(Control()).iterations == 1
    assert [each.value for each in x.values()] == pytest.approx([-2, -2, 1])


def test_values_bounds_and_fixings_change_without_a_new_translation(ipopt, monkeypatch):
    model = rectangle()
    solver = ipopt(model)

    def area():
        return pytest.approx(-solver.solve(Control()).objective, abs=1e-5)

    first = solver.solve(Control())
    assert first.objective == pytest.approx(-25)
    monkeypatch.delattr(Graph, "translate")
    model.length = 20
    assert area() == 100
    model.weight = 2
    assert area() == 50
    model.x.setub(4)
    assert area() == 32
    model.y.fix(9)
    assert area() == 18
    model.y.unfix()
    model.fence.set_value((None, model.fence.body, 6))
    assert area() == 4.5
    solver.load(first)
    assert (model.x.value, model.y.value) == pytest.approx((5, 5))


def test_added_deactivated_and_redefined_parts_hold(ipopt):
    model = rectangle()
    solver = ipopt(model)
    solver.solve(Control())
    model.z = pyo.Var(bounds=(0, 2))
    model.narrow = pyo.Constraint(expr=model.x <= model.z)
    assert solver.solve(Control()).objective == pytest.approx(-16)
    model.narrow.deactivate()
    assert solver.solve(Control()).objective == pytest.approx(-25)
    model.area.set_value(model.x * model.y + 2 * model.x)
    assert solver.solve(Control()).objective == pytest.approx(-36)
    model.objective.set_value((model.x - 11) ** 2)
    model.objective.sense = pyo.minimize
    assert solver.solve(Control()).objective == pytest.approx(1)


def test_the_start_chooses_the_local_optimum(ipopt):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.objective = pyo.Objective(expr=(model.x**2 - 4) ** 2)
    solver = ipopt(model)
    for side in (-1, 1):
        model.x = 3 * side
        solver.solve(Control())
        assert model.x.value == pytest.approx(2 * side)


def test_a_part_that_is_fixed_at_zero_needs_no_derivative_and_no_freedom(ipopt):
    model = rectangle()
    model.size = pyo.Var(bounds=(0, 9))
    model.built = pyo.Var(domain=pyo.Binary)
    model.size.fix(0)
    model.built.fix(0)
    model.repeats = pyo.Constraint(range(5), rule=lambda m, i: m.size == i * m.built)
    model.objective.set_value(model.area - model.size**0.6)
    assert ipopt(model).solve(Control()).objective == pytest.approx(-25)


def test_equations_may_force_a_variable_onto_its_bound(ipopt):
    model = rectangle()
    model.spare = pyo.Var(range(2), bounds=(0, None))
    model.none_spare = pyo.Constraint(expr=model.spare[0] + model.spare[1] == 0)
    model.objective.set_value(model.area + model.spare[0])
    outcome = ipopt(model).solve(Control())
    assert (outcome.stop, outcome.objective) == ("converged", pytest.approx(-25))


FUNCTIONS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh ceil floor"
EXPRESSIONS = {
    name: lambda x, p, name=name: getattr(pyo, name)(x) + getattr(pyo, name)(p) for name in FUNCTIONS.split()
}
EXPRESSIONS |= {
    "acosh": lambda x, p: pyo.acosh(1 + x),
    "abs": lambda x, p: abs(x - 1) + abs(-p),
    "arithmetic": lambda x, p: -(x * x) / (p + x) - 3 / p + (p - 1) * (p + 2),
    "powers": lambda x, p: x**p + 2**x + x**x + p**2,
    "linear": lambda x, p: 2 * x + p * x + 3 + p,
    "extremes": lambda x, p: MaxExpression((x, p, 0.1)) - 2 * MinExpression((x, p)),
    "if": lambda x, p: pyo.Expr_if(x <= 0.3, 1, 2) + pyo.Expr_if(x < 0.3, 10, 20) + pyo.Expr_if(x == p, pyo.log(-x), x),
    "if in range": lambda x, p: pyo.Expr_if(pyo.inequality(0, x, p), x, -x) + pyo.Expr_if(p >= 1, 5, 7),
    "constant": lambda x, p: 4,
    "deep": lambda x, p: reduce(lambda inner, _: pyo.sin(inner), range(2000), x),
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_an_expression_has_the_value_that_pyomo_gives_it(name):
    model = pyo.ConcreteModel()
    model.x, model.p = pyo.Var(), pyo.Param(initialize=0.7, mutable=True)
    model.x.fix(0.3)
    model.objective = pyo.Objective(expr=EXPRESSIONS[name](model.x, model.p))
    expected = pyo.value(EXPRESSIONS[name](0.3, 0.7)) if name == "deep" else pyo.value(model.objective, exception=False)
    expected = 21.3 if name == "if" else expected  # Pyomo evaluates the branch that is not taken, too.
    assert Ipopt(model, backend="casadi").solve(Control()).objective == pytest.approx(expected, rel=1e-12)


def test_local_infeasibility_is_no_proof_and_names_the_constraint(ipopt):
    model = hock_schittkowski_71()
    model.too_much = pyo.Constraint(expr=model.x[0] * model.x[1] >= 400)
    outcome = ipopt(model).solve(Control())
    assert (outcome.stop, outcome.status(0)) == ("locally_infeasible", "no_solution")
    assert "too_much" in outcome.message
    assert [x.value for x in model.x.values()] == [1, 5, 5, 1]


def test_a_contradiction_is_a_proof(ipopt):
    model = rectangle()
    solver = ipopt(model)
    model.x.bounds = (3, 2)
    assert "lower bound of x" in solver.solve(Control()).message
    model.x.fix(8)
    model.y.fix(8)
    outcome = solver.solve(Control())
    assert (outcome.infeasible, outcome.message) == (True, "fence does not hold, and all its variables are fixed.")


@pytest.mark.parametrize(("start", "function"), [(-1, pyo.log), (0, pyo.sqrt)])
def test_an_undefined_value_or_derivative_names_the_constraint(ipopt, start, function, capfd):
    model = rectangle()
    model.z = pyo.Var(initialize=start)
    model.awkward = pyo.Constraint(expr=function(model.z) >= model.x)
    outcome = ipopt(model).solve(Control())
    assert (outcome.stop, outcome.values) == ("undefined", None)
    assert outcome.message.startswith("awkward or its derivative is undefined")
    assert capfd.readouterr() == ("", "")


def test_other_failures_say_why(ipopt):
    model = rectangle()
    model.fence.deactivate()
    assert ipopt(model).solve(Control()).stop == "diverged"
    model.equations = pyo.Constraint([1, 2, 3], rule=lambda m, i: m.x + i * m.y == i * i)
    outcome = ipopt(model).solve(Control())
    assert outcome.values is None
    assert "equations[" in outcome.message
    outcome = ipopt(rosenbrock(5), options={"max_iter": 2}).solve(Control())
    assert (outcome.stop, outcome.iterations, outcome.status(0)) == ("iteration_limit", 2, "feasible")
    with pytest.raises(InputError, match=r"refused an option.*max_itr"):
        ipopt(rosenbrock(5), options={"max_itr": 2}).solve(Control())


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.outside(m.x) <= 1), "added uses outside .* cannot be differentiated"),
        (lambda m: pyo.Constraint(expr=m.x <= m.count), "count is a free integer variable, in added"),
        (lambda m: pyo.Constraint(expr=m.x <= m.unknown * m.y), "unknown .* has no value"),
        (lambda m: pyo.Constraint(expr=m.x <= rectangle().y), "added uses a variable that is not part"),
        (lambda m: pyo.Constraint(expr=(m.y, m.x, 3)), "The limits of added"),
        (lambda m: pyo.LogicalConstraint(expr=m.flag), "added is a LogicalConstraint"),
        (lambda m: pyo.Objective(expr=m.x), "exactly one active objective"),
    ],
)
def test_what_ipopt_cannot_take_is_named(component, message):
    model = rectangle()
    model.outside = pyo.ExternalFunction(math.erf)
    model.count, model.flag = pyo.Var(domain=pyo.Integers), pyo.BooleanVar()
    model.unknown = pyo.Param(mutable=True)
    model.added = component(model)
    with pytest.raises(InputError, match=message):
        Ipopt(model, backend="casadi").solve(Control())


@pytest.mark.parametrize(
    "by_signal", [False, pytest.param(True, marks=pytest.mark.skipif(os.name == "nt", reason="POSIX"))]
)
def test_the_deadline_and_ctrl_c_stop_a_solve_and_keep_its_point(ipopt, by_signal):
    model = rosenbrock(1000)  # It takes some 1,500 iterations.
    solver = ipopt(model)
    solver.solve(Control(deadline=time.monotonic() + 0.01))
    control = Control() if by_signal else Control(deadline=time.monotonic() + 0.15)
    with control.stopping_on_interrupt():
        timer = threading.Timer(0.15, os.kill, (os.getpid(), signal.SIGINT if by_signal else 0))
        if by_signal:
            timer.start()
        outcome = solver.solve(control)
        timer.cancel()
    assert (outcome.stop, outcome.status(0)) == ("out_of_time", "feasible")
    assert outcome.objective == pytest.approx(pyo.value(model.objective))
    assert solver.solve(control).values is None


def test_casadi_steps_in_without_cyipopt(monkeypatch):
    monkeypatch.setattr(ipopt_backends, "_has_cyipopt", lambda: False)
    assert Ipopt(rectangle()).solve(Control()).objective == pytest.approx(-25)
    with pytest.raises(InputError, match=r"Install optmodel\[cyipopt\]"):
        Ipopt(rectangle(), backend="cyipopt")


@needs_cyipopt
def test_cyipopt_comes_first():
    assert ipopt_backends.choose_backend(None) is ipopt_backends.ThroughCyipopt


def test_slow_libraries_stay_unloaded_and_no_banner_shows():
    script = """
import sys
import pyomo.core as pyo
from optmodel.solvers.control import Control
from optmodel.solvers.ipopt import Ipopt
assert "casadi" not in sys.modules
model = pyo.ConcreteModel()
model.x = pyo.Var()
model.objective = pyo.Objective(expr=(model.x - 2) ** 2)
assert Ipopt(model, backend="casadi").solve(Control()).stop == "converged"
assert not {"scipy", "pyomo.environ"} & set(sys.modules)
Ipopt(model).solve(Control())
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
