"""Decomposition in time, for any linear model whose variables are mostly indexed by steps."""
