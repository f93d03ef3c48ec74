"""The shape and the insulation of a hot-water tank."""
