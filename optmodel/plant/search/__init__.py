"""Searches that know the structure of a plant."""
