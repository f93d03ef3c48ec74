"""Mixed-integer linear problems that unfold in time. Their structure is read from the matrix alone."""
