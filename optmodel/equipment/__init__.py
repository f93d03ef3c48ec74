"""Small nonlinear studies of one piece of equipment."""
