"""The answers of the queries along a path."""

from dataclasses import dataclass
from typing import NamedTuple

from . import _native
from ._arrays import Floats, Ints


@dataclass(frozen=True)
class Transect:
    """A profile: an entry for each point of the path, and for each edge between.

    ``face`` is the triangle in which the path goes on. A hole or the outside has an entry whose
    face is -1 and whose values are NaN, so a plot breaks there.
    """

    distance: Floats
    x: Floats
    y: Floats
    face: Ints
    values: dict[str, Floats]


class Ground(NamedTuple):
    """A place on a path that is over the mesh, and a column's value there."""

    distance: float
    x: float
    y: float
    face: int
    value: float


@dataclass(frozen=True)
class Sighting:
    """The place that was looked for. It tells the whole story only if ``gap`` is None.

    ``gap`` has the distances between which the ground is first unknown: a hole, the outside, or
    triangles that lack values.
    """

    ground: Ground | None
    gap: tuple[float, float] | None


def transect(handle: _native.Handle, path: Floats) -> Transect:
    names, faces, numbers = _native.transect(handle, path)
    distance, x, y, *values = numbers.reshape(len(faces), 3 + len(names)).T.copy()
    return Transect(distance, x, y, faces, dict(zip(names, values, strict=True)))


def sight(handle: _native.Handle, path: Floats, column: str, heights: Floats | None) -> Sighting:
    ground, gap = _native.sight(handle, path, column, heights)
    return Sighting(None if ground is None else Ground(*ground), gap)
