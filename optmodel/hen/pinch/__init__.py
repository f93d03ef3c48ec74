"""Pinch analysis: the least heating and cooling that a set of streams needs."""
