"""The parts of a plant. Each file holds the keys and the equations of one."""
