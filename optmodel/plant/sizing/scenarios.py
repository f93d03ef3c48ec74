"""How the chosen sizes fare in each scenario, against the sizes that would have been best for it alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from optmodel.plant.savings import appraise, lcoh_per_mwh
from optmodel.plant.sizing.answer import cases_of
from optmodel.plant.sizing.cuts import Cuts
from optmodel.plant.sizing.keys import Risk
from optmodel.plant.sizing.search import search_sizes
from optmodel.plant.sizing.trials import Trials, mean_of_worst
from optmodel.result import Findings
from optmodel.solvers.control import Control, finite_or_none
from optmodel.solvers.parallel import in_parallel

_HALF_A_CENT = 0.005


def own_searches(trials: Trials, cuts: Sequence[Cuts], control: Control) -> list[tuple[Trials, float]]:
    """Each scenario's best sizes and their bound. They begin with all that the common search has learnt."""
    control.report("Sizing each scenario alone")
    places = range(len(cuts))
    rounds = [math.ceil((len(places) - place) / trials.threads) for place in places]

    def search(place: int) -> tuple[Trials, float]:
        runner = trials.runners[place]
        own = Trials(runner.sizing, [runner], [1.0], Risk(), control.quiet(control.seconds_left / rounds[place]))
        return own, search_sizes(own, [cuts[place]])

    return list(in_parallel(search, places, trials.threads).values())


def enter_scenarios(findings: Findings, trials: Trials, alone: Sequence[tuple[Trials, float]]) -> None:
    assert trials.best
    sizing, sizes, has_baseline = trials.sizing, trials.best, trials.runners[0].baseline is not None
    assets, rows = sizing.assets(sizes), []
    # Of the audited schedules. A scenario's own search may have found a better one for the same sizes since.
    values = [own.value_at_costs(sizes, [run.cost]) for (own, _), run in zip(alone, trials.best_runs, strict=True)]
    # Without a baseline, money is stated by the year.
    per = 1.0 if has_baseline else 1 / sizing.spec.economics.present_value_factor()

    def stated(value: float) -> float:
        return value if has_baseline else sizing.annual_cost(value)

    aim = findings.details["aim"]
    for place, name in enumerate(sizing.scenarios):
        (own, bound), value = alone[place], values[place]
        assert own.best
        before, after = cases_of(trials.runners[place], sizes, trials.best_runs[place])
        row: dict[str, Any] = {"scenario": name, "weight": trials.weights[place], aim: stated(value)}
        if before:
            savings = appraise(before, after, assets)
            row |= {"annual_saving": savings["annual"], "payback_years": savings["payback_years"]}
        row |= {
            "lcoh_per_mwh": lcoh_per_mwh(after, assets, sizing.named(sizes)),
            f"best_{aim}": stated(max(own.best_value, value)),
            "regret": per * max(own.best_value - value, 0),
            "most_regret": finite_or_none(per * max(bound - value, 0)),
        }
        rows.append(row | {f"{each}.best_size": size for each, size in sizing.named(own.best).items()})
    table = findings.tables["scenarios"] = pd.DataFrame(rows)
    losing = [weight for weight, value in zip(trials.weights, values, strict=True) if value < -_HALF_A_CENT]
    findings.details["uncertainty"] = {
        "shown": next(iter(sizing.scenarios)),
        "aversion": trials.risk.aversion,
        "worst_share": trials.risk.worst_share,
        "expected": stated(mean_of_worst(values, trials.weights, 1.0)),
        "cvar": stated(mean_of_worst(values, trials.weights, trials.risk.worst_share)),
        "chance_of_loss": float(sum(losing)) if has_baseline else None,
        "expected_regret": float(table["regret"] @ table["weight"]),
        "scenarios": {row["scenario"]: {key: row[key] for key in ("weight", aim, "regret")} for row in rows},
    }
