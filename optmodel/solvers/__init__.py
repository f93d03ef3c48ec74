"""Solvers behind one outcome type. Nothing here knows about heat."""
