"""How to run a heat plant, and what that saves."""
