"""Pure functions that take floats, arrays and Pyomo expressions alike."""
