"""Coordinate reference systems as callers give them, and points that are in one."""

import warnings
from numbers import Integral
from typing import Protocol

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Shape


class HasWkt(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> str: ...


Crs = str | int | HasWkt


def crs_text(crs: Crs) -> str:
    if isinstance(crs, int | Integral):
        return f"EPSG:{crs}"
    return crs if isinstance(crs, str) else crs.to_wkt()


def projected(
    blob: _native.Handle, x: ArrayLike, y: ArrayLike | None, crs: Crs | None
) -> tuple[Floats, Shape]:
    """x and y in turn in the blob's system, and the shape of one answer for each point."""
    points, shape = _arrays.points(x, y)
    if crs is not None:
        points, doubts = _native.project(blob, points, crs_text(crs))
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=3)
    return points, shape
