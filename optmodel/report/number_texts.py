"""Long columns of numbers as text."""

import numpy as np
from numpy.typing import NDArray


def number_texts(values: NDArray[np.float64], template: str) -> list[str]:
    """`template % value` for each. A schedule repeats most of its values, so each distinct one is formatted once."""
    distinct, places = np.unique(values + 0.0, return_inverse=True)  # Adding zero turns the solver's -0.0 into 0.0.
    return np.array([template % value for value in distinct.tolist()], object)[places].tolist()
