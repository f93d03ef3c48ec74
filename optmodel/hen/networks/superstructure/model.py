"""Assemble the superstructure."""

from __future__ import annotations

from collections.abc import Sequence

import pyomo.core as pyo

from optmodel.hen.networks.network import Place
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure.accounts import add_accounts
from optmodel.hen.networks.superstructure.amendments import remember_as_built
from optmodel.hen.networks.superstructure.flows import add_flows
from optmodel.hen.networks.superstructure.hardware import add_hardware
from optmodel.hen.networks.superstructure.layout import Layout
from optmodel.hen.networks.superstructure.transfer import add_transfer
from optmodel.solvers.compiler import building


def build_superstructure(site: Site, places: Sequence[Place] | None = None) -> pyo.ConcreteModel:
    """Minimise utility cost + annuity * investment over all of the site's places, or over those given."""
    layout, model = Layout(site, site.places() if places is None else places), pyo.ConcreteModel(name="network")
    with building():
        add_flows(model, layout)
        add_transfer(model, layout)
        add_hardware(model, layout)
        add_accounts(model, layout)
    model.objective = pyo.Objective(expr=model.annual_cost)
    model.layout = layout
    remember_as_built(model)
    return model
