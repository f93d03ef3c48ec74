"""Streams, utilities and exchangers from tables, as engineers save them."""
