"""The study of a new network or a retrofit: rate what exists, search, audit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from optmodel.errors import InputError
from optmodel.hen.networks.baseline import Unworkable, rate_existing
from optmodel.hen.networks.diagnosis import explain_streams
from optmodel.hen.networks.instance import NetworkStudy
from optmodel.hen.networks.network import Network
from optmodel.hen.networks.on_model import search_model
from optmodel.hen.networks.rating import Rating
from optmodel.hen.networks.results import enter_designs
from optmodel.hen.networks.search.rounds import search_networks
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure import build_superstructure
from optmodel.result import Findings
from optmodel.solvers.control import Control

if TYPE_CHECKING:
    import pyomo.core as pyo

_ANNEALING, _PLAIN, _RATING = "annealing + milp + ipopt", "milp + ipopt", "rating"
_RATING_SECONDS = 5  # There is no answer without it, so it gets these even when the time is up.


def build_network(study: NetworkStudy) -> pyo.ConcreteModel:
    try:
        rated = _rated(study, Control())
    except Unworkable as error:
        raise InputError(f"{study.origin}: {error}") from None
    model = build_superstructure(rated[0])
    model._rated = rated
    return model


def solve_network(study: NetworkStudy, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    findings = study.findings("no_solution", _PLAIN if method == "milp" else _ANNEALING)
    try:
        site, warnings = _rated(study, control.with_grace(_RATING_SECONDS)) if model is None else model._rated
    except Unworkable as error:
        findings.status, findings.method, findings.explanation = "infeasible", _RATING, str(error)
        return findings
    findings.warnings += warnings
    if explanation := explain_streams(site):
        findings.status, findings.explanation = "infeasible", explanation
        return findings

    own_objective = None
    if model is not None or method == "milp":
        model = build_superstructure(site) if model is None else model
        designs, own_objective = search_model(model, site, control, plain=method == "milp")
    elif site.shells and site.limits.changes == 0 and Rating(site, site.baseline).is_sound:
        findings.method, designs = _RATING, [site.baseline]
    else:
        designs = _search(site, control, findings)
    if not designs:
        findings.explanation = (
            None if control.expired else _explain_no_design(site, changed=method != "milp" and model is not None)
        )
        return findings
    control.report("Auditing")
    findings.status = "feasible"
    enter_designs(findings, study, site, designs)
    if own_objective is not None:
        findings.objective, findings.details["custom_objective"] = own_objective, True
    return findings


def _rated(study: NetworkStudy, control: Control) -> tuple[Site, list[str]]:
    if not study.exchangers:
        return study.site, []
    control.report("Rating the network as it stands")
    return rate_existing(study, control)


def _search(site: Site, control: Control, findings: Findings) -> list[Network]:
    """The last fifth of the time is kept for Ipopt."""
    annealing = control.within(0.8 * control.seconds_left)
    pool, finished = search_networks(site, annealing, control)
    if not finished and not control.expired:
        findings.warnings.append("The search reached its time limit. This is the best solution that it had found.")
    return [rung.network for rung in pool.ladder()]


def _explain_no_design(site: Site, changed: bool) -> str:
    limits = [f"limits.{key}" for key in site.limits.model_fields_set]
    rules = [key for key in ("required", "forbidden", "links") if getattr(site.spec, key)]
    suspects = [*(["the changes to the model"] if changed else []), *rules, *sorted(limits), "min_approach_k"]
    return (
        "No solution: the search found no network that keeps every rule, though one may exist. "
        f"Raise search.effort or search.stages, add a utility, or ease {', '.join(suspects)}."
    )
