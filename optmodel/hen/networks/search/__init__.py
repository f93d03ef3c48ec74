"""The search for a structure: simulated annealing, compiled with Numba, between rounds of Ipopt."""
