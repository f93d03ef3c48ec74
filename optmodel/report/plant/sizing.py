"""The report of a sizing study."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from optmodel.report.page import Block, Cell, KeyFigure, Page, Section, Table
from optmodel.report.phrases import custom_objective_sentence
from optmodel.report.plant import dispatch
from optmodel.report.plant.comparison import rule_name, savings_section
from optmodel.report.plant.replay import replay_sentence
from optmodel.report.plant.site import share_label
from optmodel.report.plant.sizing_curves import curve_of, curve_sections
from optmodel.report.plant.sizing_futures import (
    scenario_figures,
    scenario_sentences,
    scenarios_section,
    sensitivity_section,
)
from optmodel.report.plant.sizing_terms import aim_name, built, is_least_cost, money, size_text, study_terms, unit_of
from optmodel.report.quantities import Number, amount, amounts, share
from optmodel.report.savings import payback_sentence, savings_figures
from optmodel.result import Findings
from optmodel.wording import counted, listed

_MOST_IN_HEADLINE, _MOST_IN_DETAIL = 4, 2


def describe(findings: Findings) -> Page:
    of_one_future = [
        *([] if is_least_cost(findings) else [savings_section(findings)]),
        sensitivity_section(findings),
        *dispatch.picture_sections(findings),
        *dispatch.operation_sections(findings),
    ]
    if uncertainty := findings.details.get("uncertainty"):
        of_one_future = [Section(f"{each.title}, in “{uncertainty['shown']}”", each.blocks) for each in of_one_future]
    return Page(
        headline=_headline(findings),
        lead=" ".join(filter(None, _lead(findings))),
        scope=dispatch.scope(findings),
        figures=_figures(findings),
        sections=[_purchase_section(findings), scenarios_section(findings), *curve_sections(findings), *of_one_future],
    )


def _headline(findings: Findings) -> str:
    names = built(findings)
    if names:
        each = listed([f"{name} at {size_text(findings, name)}" for name in names])
        what = f"Size {each}" if len(names) <= _MOST_IN_HEADLINE else f"Build the {len(names)} items listed below"
        return f"{what}, for {_worth(findings)}."
    if "curve" not in findings.tables:  # A change to the model may have ruled out sizes that pay.
        return "Build nothing."
    if findings.status != "optimal" and findings.bound is None and not findings.tables["curve"]["size"].any():
        return "No size is recommended: the search ended before it could compare any with building nothing."
    tried = "no size" if findings.status == "optimal" else "none of the sizes tried"
    where = ""
    if uncertainty := findings.details.get("uncertainty"):
        where = " once the worst scenarios are weighed in" if uncertainty["aversion"] else " on average"
    return f"Build nothing: {tried} pays for itself{where}."


def _worth(findings: Findings) -> str:
    details, currency = findings.details, findings.currency
    expected = details["uncertainty"]["expected"] if "uncertainty" in details else None
    if is_least_cost(findings):
        if expected is not None:
            return f"an expected annual cost of {money(findings, expected)} {currency}{_with_risk(findings)}"
        lcoh = details["lcoh_per_mwh"]
        per_mwh = "" if lcoh is None else f", or {Number(lcoh, 2)} {currency} per MWh of heat"
        return f"an annual cost of {money(findings, details['annual_cost'])} {currency}{per_mwh}"
    npv, article = (details["savings"]["npv"], "a") if expected is None else (expected, "an expected")
    worth = "net present value of" if npv >= 0 else "loss, in present value, of"
    return f"{article} {worth} {money(findings, abs(npv))} {currency}{_with_risk(findings)}"


def _with_risk(findings: Findings) -> str:
    if findings.objective is None or not findings.details.get("uncertainty", {}).get("aversion"):
        return ""
    return f" ({money(findings, findings.objective)} with the worst scenarios weighed in)"


def _figures(findings: Findings) -> list[KeyFigure]:
    details, currency, names = findings.details, findings.currency, built(findings)
    sizes = [
        KeyFigure(name, amount(details["sizes"][name]), unit_of(findings, name), "size to build")
        for name in (names if len(names) <= _MOST_IN_DETAIL else ())
    ]
    investment = KeyFigure("Investment", amount(_investment(findings)), currency)
    if "uncertainty" in details:
        return [*sizes, investment, *scenario_figures(findings)]
    if not is_least_cost(findings):
        npv = money(findings, details["savings"]["npv"])  # As in the headline.
        savings = [replace(each, value=npv) if each.label == "NPV" else each for each in savings_figures(findings)]
        return [*sizes, *savings, *dispatch.levelised_figures(findings)]
    return [
        *sizes,
        investment,
        KeyFigure("Annual cost", money(findings, details["annual_cost"]), f"{currency}/year", study_terms(findings)),
        *dispatch.levelised_figures(findings),
        *dispatch.product_figures(findings),
    ]


def _investment(findings: Findings) -> float:
    return sum(each["investment"] for each in findings.details["open_sizes"].values())


def _lead(findings: Findings) -> list[str]:
    way = f"runs under the {rule_name(findings)}" if findings.method == "rules" else "is run optimally"
    names, has_scenarios = built(findings), "uncertainty" in findings.details
    if is_least_cost(findings):
        basis = (
            f"The annual cost covers running the plant, its upkeep and the investment. The plant {way}. "
            "The sizes include no reserve for a breakdown or for a load beyond that given."
        )
    else:
        basis = f"The plant {way}, with and without the investment."
    return [
        "" if has_scenarios or is_least_cost(findings) else payback_sentence(findings),
        *scenario_sentences(findings),
        _smallest_sentence(findings),
        *(_flatness_sentence(findings, name) for name in names if len(findings.details["sizes"]) == 1),
        _largest_sentence(findings),
        *_limit_sentences(findings),
        basis,
        custom_objective_sentence(findings),
        replay_sentence(findings),
    ]


def _smallest_sentence(findings: Findings) -> str:
    if not (names := findings.details["smallest"]):
        return ""
    sizes = "size of {} is" if len(names) == 1 else "sizes of {} are"
    return f"The {sizes.format(listed(names))} the smallest for {_limits(findings)}, whatever the NPV."


def _limits(findings: Findings) -> str:
    limits = findings.details["limits"]
    least = limits.get("min_renewable_share")
    parts = [f"the {share_label(findings).lower()} of {share(least)}"] if least else []
    parts += [f"the cut of {100 * cut:g} % in {fuel}" for fuel, cut in limits.get("fuel_cut", {}).items()]
    parts += [f"the cap of {amount(mwh)} MWh of {fuel}" for fuel, mwh in limits.get("max_fuel_mwh", {}).items()]
    parts += [f"the cap of {count} starts of {unit}" for unit, count in limits.get("max_starts", {}).items()]
    parts += [f"the cap of {amount(limits['max_co2_t'])} t of CO₂"] if "max_co2_t" in limits else []
    return " together with ".join(parts)


def _near_best(findings: Findings, name: str) -> str:
    """Empty where no other size that was tried comes within 1 %."""
    low, high = (str(amount(end)) for end in findings.details["open_sizes"][name].get("within_1_percent", (0, 0)))
    return "" if low == high else f"{low} to {high} {unit_of(findings, name)}"


def _flatness_sentence(findings: Findings, name: str) -> str:
    span, best = _near_best(findings, name), "least" if is_least_cost(findings) else "best"
    return span and f"Sizes of {name} from {span} come within 1 % of the {best} {aim_name(findings)}."


def _largest_sentence(findings: Findings) -> str:
    def is_held_back(name: str) -> bool:
        gains = -curve_of(findings, name)["annual_cost"] if is_least_cost(findings) else curve_of(findings, name)["npv"]
        is_largest = findings.details["sizes"][name] == findings.details["open_sizes"][name]["largest"]
        return is_largest and len(gains) > 2 and gains.iloc[-1] > gains.iloc[-2]

    names = [name for name in built(findings) if "curve" in findings.tables and is_held_back(name)]
    if len(names) > 1:
        return f"These are the largest sizes of {listed(names)} allowed, and larger ones may pay more."
    return f"This is the largest size of {names[0]} allowed, and a larger one may pay more." if names else ""


def _limit_sentences(findings: Findings) -> Iterator[str]:
    sizes = findings.details["open_sizes"]
    for name, about in sizes.items():
        if (first := about.get("first_within_limits")) or (first == 0 and len(sizes) <= _MOST_IN_DETAIL):
            condition = f"with {name} at {amount(first)} {about['unit']} or more" if first else f"even without {name}"
            yield f"T{_limits(findings)[1:]} is met {condition}."


def _purchase_section(findings: Findings) -> Section:
    """With one open size and a saving, the key figures say it all."""
    offers, names, currency = findings.details["open_sizes"], built(findings), findings.currency
    blocks: list[Block] = []
    if names and (len(offers) > 1 or is_least_cost(findings)):
        columns: dict[str, list[Cell]] = {
            "Equipment": [*names],
            "Size": [amount(findings.details["sizes"][name]) for name in names],
            "Unit": [unit_of(findings, name) for name in names],
        }
        total: list[Cell] = ["Total", "", ""]
        for key, title in (
            ("investment", f"Investment ({currency})"),
            ("grant", f"Grant ({currency})"),
            ("upkeep_per_year", f"Upkeep ({currency}/year)"),
        ):
            if any(values := [offers[name][key] for name in names]):
                *cells, whole = amounts([*values, sum(values)])
                columns[title] = [*cells]
                total.append(whole)
        if any(offers[name]["life_years"] != findings.details["economics"]["years"] for name in names):
            columns["Life"] = [counted(offers[name]["life_years"], "year") for name in names]
        if any(spans := [_near_best(findings, name) for name in names]):
            columns["Within 1 % of the best"] = [span or "–" for span in spans]
        total += [""] * (len(columns) - len(total))
        blocks.append(Table.of_columns("New equipment", columns, total if len(names) > 1 else ()))
    if len(offers) > 1 and (unbuilt := [name for name in offers if name not in names]):
        blocks.append(f"On offer, but not built: {listed(unbuilt)}.")
    return Section("What to buy", blocks)
