"""The fewest matches that reach the cheapest utility loads."""
