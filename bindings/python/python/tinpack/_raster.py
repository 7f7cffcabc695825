"""A column sampled on a grid."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Floats


@dataclass(frozen=True, eq=False)
class Raster:
    """The value at the middle of each square cell, or NaN, in rows from the north.

    ``corner`` is the least x and the greatest y. NumPy takes a raster for its ``values``.
    """

    values: Floats
    corner: tuple[float, float]
    cell: float
    crs: str | None

    @property
    def x(self) -> Floats:
        """The x of the middle of each column."""
        return self.corner[0] + (np.arange(self.values.shape[1], dtype=float) + 0.5) * self.cell

    @property
    def y(self) -> Floats:
        """The y of the middle of each row."""
        return self.corner[1] - (np.arange(self.values.shape[0], dtype=float) + 0.5) * self.cell

    @property
    def transform(self) -> tuple[float, float, float, float, float, float]:
        """The affine map from a column and a row to x and y, in the order that rasterio takes."""
        return self.cell, 0.0, self.corner[0], 0.0, -self.cell, self.corner[1]

    def __array__(self, dtype: type | None = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)
