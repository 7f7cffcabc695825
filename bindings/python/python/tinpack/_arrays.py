"""From whatever the caller has to the flat arrays that the extension module takes."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Shape = tuple[int, ...]
StrPath = str | os.PathLike[str]


def _flat(array: NDArray[Any], dtype: type) -> NDArray[Any]:
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"]).reshape(-1)


def floats(values: ArrayLike) -> Floats:
    """The values as doubles, with NaN for masked ones."""
    if isinstance(values, np.ma.MaskedArray):
        return np.asarray(np.ma.filled(values.astype(np.float64), np.nan))
    return np.asarray(values, dtype=np.float64)


def flat_floats(values: ArrayLike) -> Floats:
    return _flat(floats(values), np.float64)


def points(x: ArrayLike, y: ArrayLike | None) -> tuple[Floats, Shape]:
    """x and y in turn, and the shape of one answer for each point."""
    both = floats(x) if y is None else np.stack(np.broadcast_arrays(floats(x), floats(y)), axis=-1)
    if both.shape[-1:] != (2,):
        raise Error(f"the points have the shape {both.shape}; give x and y, or rows of the two")
    return _flat(both, np.float64), both.shape[:-1]


def ids(values: ArrayLike) -> tuple[Ints, Shape]:
    """Whole numbers, with -1 for masked ones and for NaN, and their shape."""
    given = floats(values) if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    if given.dtype.kind == "f":
        given = np.where(np.isnan(given), -1, given)
        whole = bool(np.all((given == np.rint(given)) & (np.abs(given) < 2**53)))
    else:
        whole = given.dtype.kind in "iu"
    if not whole:
        raise Error(f"ids must be whole numbers, and these are {given.dtype}; convert them first")
    return _flat(given, np.int64), given.shape
