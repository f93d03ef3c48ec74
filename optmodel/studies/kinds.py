"""The table from an instance's `kind` to its schema, builder, solver and report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optmodel.inputs.instance import Instance
    from optmodel.inputs.section import Header
    from optmodel.report.page import Page
    from optmodel.result import Findings
    from optmodel.solvers.control import Control


@dataclass(frozen=True)
class Study:
    schema: type[Header]
    load: Callable[[Mapping[str, Any], Path, str], Instance]
    """From the keys, the folder of the files that they name, and the name for messages."""
    build: Callable[[Any], Any]
    solve: Callable[[Any, Any, str, Control], Findings]
    """From the instance, its model or None, and the method."""
    describe: Callable[[Findings], Page]
    methods: tuple[str, ...]
    solvers: tuple[str, ...]
    """The packages whose versions a result records."""


_PLANT_METHODS, _PLANT_SOLVERS = ("auto", "milp", "rules"), ("highspy", "numba")
_STEAM_SOLVERS = ("casadi", "CoolProp")


@cache
def _dispatch() -> Study:
    from optmodel.plant.dispatch import build_dispatch, solve_dispatch
    from optmodel.plant.loading import load_plant
    from optmodel.plant.schema import DispatchSpec
    from optmodel.report.plant.dispatch import describe

    methods = (*_PLANT_METHODS, "windows", "rolling")
    return Study(DispatchSpec, load_plant, build_dispatch, solve_dispatch, describe, methods, _PLANT_SOLVERS)


@cache
def _sizing() -> Study:
    from optmodel.plant.sizing.keys import SizingSpec
    from optmodel.plant.sizing.loading import load_sizing
    from optmodel.plant.sizing.study import build_sizing, solve_sizing
    from optmodel.report.plant.sizing import describe

    return Study(SizingSpec, load_sizing, build_sizing, solve_sizing, describe, _PLANT_METHODS, _PLANT_SOLVERS)


@cache
def _tank_design() -> Study:
    from optmodel.equipment.tank.instance import load_tank
    from optmodel.equipment.tank.model import build_model
    from optmodel.equipment.tank.schema import TankSpec
    from optmodel.equipment.tank.study import solve_tank
    from optmodel.report.equipment.tank import describe

    return Study(TankSpec, load_tank, build_model, solve_tank, describe, ("auto",), ("casadi",))


@cache
def _boiler_rating() -> Study:
    from optmodel.equipment.boiler.study import RatingSpec, build_rating, load_rating, solve_rating
    from optmodel.report.equipment.boiler import describe

    return Study(RatingSpec, load_rating, build_rating, solve_rating, describe, ("auto",), ("casadi",))


@cache
def _chp_cycle() -> Study:
    from optmodel.equipment.cycle.study import CycleSpec, build_cycle, load_cycle, solve_cycle
    from optmodel.report.equipment.cycle import describe

    return Study(CycleSpec, load_cycle, build_cycle, solve_cycle, describe, ("auto",), _STEAM_SOLVERS)


@cache
def _biochar() -> Study:
    from optmodel.equipment.biochar.study import BiocharSpec, build_biochar, load_biochar, solve_biochar
    from optmodel.report.equipment.biochar import describe

    return Study(BiocharSpec, load_biochar, build_biochar, solve_biochar, describe, ("auto",), ("highspy",))


@cache
def _condenser_design() -> Study:
    from optmodel.equipment.condenser.study import CondenserSpec, build_condenser, load_condenser, solve_condenser
    from optmodel.report.equipment.condenser import describe

    solvers = _STEAM_SOLVERS
    return Study(CondenserSpec, load_condenser, build_condenser, solve_condenser, describe, ("auto",), solvers)


@cache
def _pinch() -> Study:
    from optmodel.hen.pinch.study import PinchSpec, build_pinch, load_pinch, solve_pinch
    from optmodel.report.hen.pinch import describe

    return Study(PinchSpec, load_pinch, build_pinch, solve_pinch, describe, ("auto",), ("highspy",))


@cache
def _min_matches() -> Study:
    from optmodel.hen.matches.study import MatchesSpec, build_matches, load_matches, solve_matches
    from optmodel.report.hen.matches import describe

    return Study(MatchesSpec, load_matches, build_matches, solve_matches, describe, ("auto", "milp"), ("highspy",))


@cache
def _water_tanks() -> Study:
    from optmodel.hen.water.study import WaterSpec, build_water, load_water, solve_water
    from optmodel.report.hen.water_tanks import describe

    return Study(WaterSpec, load_water, build_water, solve_water, describe, ("auto",), ("highspy",))


@cache
def _network(retrofit: bool) -> Study:
    from optmodel.hen.networks.instance import load_network
    from optmodel.hen.networks.schema import RetrofitSpec, SynthesisSpec
    from optmodel.hen.networks.study import build_network, solve_network
    from optmodel.report.hen.network import describe

    schema, solvers = RetrofitSpec if retrofit else SynthesisSpec, ("highspy", "casadi", "numba")
    return Study(schema, load_network, build_network, solve_network, describe, ("auto", "milp"), solvers)


KINDS: dict[str, Callable[[], Study]] = {
    "dispatch": _dispatch,
    "sizing": _sizing,
    "tank-design": _tank_design,
    "boiler-rating": _boiler_rating,
    "chp-cycle": _chp_cycle,
    "biochar": _biochar,
    "condenser-design": _condenser_design,
    "pinch": _pinch,
    "min-matches": _min_matches,
    "hen-synthesis": partial(_network, False),
    "hen-retrofit": partial(_network, True),
    "water-tanks": _water_tanks,
}
"""Each entry imports its study when called, so that no kind pays for another's libraries."""

_PLANT_SEARCH = "optmodel.solvers.multistage.search"
FIRST_JOBS = {"dispatch": (_PLANT_SEARCH, 1), "sizing": (_PLANT_SEARCH, 2)}
"""The module of a kind's first jobs, and how many run at once. Processes can import it while the instance is read."""
