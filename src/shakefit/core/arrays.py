"""Array types shared by the numerical packages."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]


def as_floats(values: ArrayLike) -> FloatArray:
    return np.asarray(values, dtype=np.float64)


def as_positive(values: ArrayLike, name: str) -> FloatArray:
    """`values` as floats, refusing zero and negatives. NaN stands for an absent value and passes through."""
    array = as_floats(values)
    bad = array <= 0
    if bad.any():
        raise ValueError(f"{name} must be above zero, but holds {array[bad].flat[0]:g}.")
    return array
