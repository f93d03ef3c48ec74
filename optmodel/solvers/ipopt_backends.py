"""The two ways to reach Ipopt: cyipopt, and the copy inside CasADi's wheel. Both get exact sparse derivatives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

import casadi
import numpy as np

from optmodel.errors import InputError
from optmodel.solvers.graph import ArrayFunction
from optmodel.solvers.outcome import Vector

Options = Mapping[str, float | str]
Limits = tuple[Vector, Vector]

# Ipopt's ApplicationReturnStatus. CasADi reports the name and cyipopt the number.
_STATUS_NAMES = {
    0: "Solve_Succeeded",
    1: "Solved_To_Acceptable_Level",
    2: "Infeasible_Problem_Detected",
    3: "Search_Direction_Becomes_Too_Small",
    4: "Diverging_Iterates",
    5: "User_Requested_Stop",
    6: "Feasible_Point_Found",
    -1: "Maximum_Iterations_Exceeded",
    -2: "Restoration_Failed",
    -3: "Error_In_Step_Computation",
    -4: "Maximum_CpuTime_Exceeded",
    -5: "Maximum_WallTime_Exceeded",
    -10: "Not_Enough_Degrees_Of_Freedom",
    -11: "Invalid_Problem_Definition",
    -12: "Invalid_Option",
    -13: "Invalid_Number_Detected",
    -102: "Insufficient_Memory",
}


@dataclass(frozen=True)
class Problem:
    """Minimise `objective` over `free` with `rows` between limits, for given values of `held`. All are symbols."""

    free: Any
    held: Any
    objective: Any
    rows: Any


@dataclass(frozen=True)
class Run:
    """Where Ipopt ended, whether or not that is a solution."""

    status: str
    point: Vector
    iterations: int


class ThroughCasadi:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._watch = _Watch()
        settings: dict[str, Any] = {
            "ipopt": dict(options),
            "iteration_callback": self._watch,
            "print_time": False,
            "show_eval_warnings": False,
            "inputs_check": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
        }
        statement = {"x": problem.free, "p": problem.held, "f": problem.objective, "g": problem.rows}
        try:
            self._solver = casadi.nlpsol("ipopt", "ipopt", statement, settings)
        except RuntimeError as error:
            if "option" not in str(error).lower():
                raise
            raise InputError(
                f"Ipopt refused an option: {str(error).rpartition('.cpp:')[2].partition(' ')[2]}"
            ) from None

    def run(self, start: Vector, held: Vector, bounds: Limits, limits: Limits, expired: Callable[[], bool]) -> Run:
        self._watch.expired, self._watch.calls = expired, 0
        found = self._solver(x0=start, p=held, lbx=bounds[0], ubx=bounds[1], lbg=limits[0], ubg=limits[1])
        statistics = self._solver.stats()
        iterations = statistics["iter_count"] if self._watch.calls else 0
        return Run(statistics["return_status"], np.array(found["x"].nonzeros()), iterations)


class _Watch(casadi.Callback):
    """Called at every iteration. It takes empty arguments, so that none has to be converted."""

    def __init__(self) -> None:
        super().__init__()
        self.expired: Callable[[], bool] = lambda: False
        self.calls = 0
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, _: int) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, _: Any) -> list[int]:
        self.calls += 1
        return [int(self.expired())]


class ThroughCyipopt:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._options = options
        free, inputs = problem.free, [problem.free, problem.held]
        multipliers, weight = casadi.SX.sym("multipliers", problem.rows.numel()), casadi.SX.sym("weight")
        lagrangian = weight * problem.objective + casadi.dot(multipliers, problem.rows)
        jacobian = casadi.jacobian(problem.rows, free)
        hessian = casadi.tril(casadi.hessian(lagrangian, free)[0])
        self._objective = ArrayFunction(inputs, casadi.densify(problem.objective))
        self._gradient = ArrayFunction(inputs, casadi.densify(casadi.gradient(problem.objective, free)))
        self._rows = ArrayFunction(inputs, problem.rows)
        self._jacobian = ArrayFunction(inputs, jacobian)
        self._hessian = ArrayFunction([*inputs, multipliers, weight], hessian)
        self._jacobian_places, self._hessian_places = _places(jacobian), _places(hessian)

    def run(self, start: Vector, held: Vector, bounds: Limits, limits: Limits, expired: Callable[[], bool]) -> Run:
        import cyipopt

        iterations = 0

        def go_on(_mode: int, iteration: int, *_: Any) -> bool:
            nonlocal iterations
            iterations = iteration
            return not expired()

        callbacks = SimpleNamespace(
            objective=lambda x: self._objective(x, held)[0],
            gradient=lambda x: self._gradient(x, held),
            constraints=lambda x: self._rows(x, held),
            jacobian=lambda x: self._jacobian(x, held),
            jacobianstructure=lambda: self._jacobian_places,
            hessian=lambda x, multipliers, weight: self._hessian(x, held, multipliers, weight),
            hessianstructure=lambda: self._hessian_places,
            intermediate=go_on,
        )
        solver = cyipopt.Problem(len(start), len(limits[0]), callbacks, *bounds, *limits)
        try:
            for name, value in self._options.items():
                try:
                    solver.add_option(name, value)
                except TypeError:
                    raise InputError(f"Ipopt refused an option: {name} = {value!r}") from None
            point, info = solver.solve(start)
        finally:
            solver.close()
        return Run(_STATUS_NAMES.get(info["status"], "Internal_Error"), point, iterations)


Backend = ThroughCasadi | ThroughCyipopt


def choose_backend(name: str | None) -> type[Backend]:
    """By default cyipopt, where it is installed."""
    if name == "casadi" or (name is None and not _has_cyipopt()):
        return ThroughCasadi
    if name not in (None, "cyipopt"):
        raise InputError(f'There is no Ipopt backend "{name}". Choose from: cyipopt, casadi.')
    if not _has_cyipopt():
        raise InputError('cyipopt cannot be imported. Install optmodel[cyipopt], or choose the backend "casadi".')
    return ThroughCyipopt


@cache
def _has_cyipopt() -> bool:
    try:
        import_module("cyipopt")  # It can be installed and still miss its library.
    except ImportError:
        return False
    return True


def _places(matrix: Any) -> tuple[Any, ...]:
    """The rows and the columns of the non-zeros."""
    return tuple(np.array(indices, dtype=np.int32) for indices in matrix.sparsity().get_triplet())
