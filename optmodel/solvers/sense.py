"""A matrix always minimises. This turns its figures back for a model that maximises."""

from __future__ import annotations

from dataclasses import replace

from optmodel.solvers.control import Control


def reporting_with_sign(control: Control, sign: int) -> Control:
    """A control whose listener hears the matrix's figures in the sense of the model's objective."""
    listener = control.listener
    if listener is None or sign == 1:
        return control
    return replace(
        control,
        listener=lambda p: listener(
            replace(p, objective=p.objective and -p.objective, bound=p.bound and -p.bound, measure="objective")
        ),
    )
