"""The stage-wise superstructure of a heat-exchanger network, as a Pyomo model."""

from optmodel.hen.networks.superstructure.amendments import closed_places
from optmodel.hen.networks.superstructure.model import build_superstructure
from optmodel.hen.networks.superstructure.values import load_network_into, network_of

__all__ = ["build_superstructure", "closed_places", "load_network_into", "network_of"]
