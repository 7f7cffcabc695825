"""An opened blob, and its queries."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _path
from ._arrays import Floats, Ints, StrPath
from ._crs import Crs, projected
from ._native import Error
from ._raster import Raster


@dataclass(frozen=True)
class Info:
    """What a blob says about itself. ``bounds`` are the least x and y, and then the greatest.

    ``missing`` names the columns that lack some values. ``max_error`` is how far ``z`` may be from
    a sample of a thinned terrain, and ``depth`` says that ``z`` is positive downwards.
    """

    kind: str
    layout: str
    faces: int
    vertices: int
    bytes: int
    bits: dict[str, int]
    bounds: tuple[float, float, float, float]
    step: float
    crs: str | None
    lonlat: bool
    vertex_columns: tuple[str, ...]
    face_columns: tuple[str, ...]
    label: str | None
    source_ids: bool
    missing: tuple[str, ...] = ()
    max_error: float | None = None
    depth: bool = False


class Blob:
    """A mesh or a map, in a mapped file, in bytes or at a URL.

    Points are ``x`` and ``y``, which broadcast, or one array whose last axis has the two. An answer
    has the shape of its points or ids. It is -1 or NaN for a miss, and for an id of -1. With
    ``nearest``, a point outside is answered for the closest place within that distance. A
    number is in the units of x and y, and a text such as ``"50km"`` is measured on the ground.
    With ``crs``, the points are in that system, and x is the longitude or the easting.

    Queries release the GIL, and any number of threads may share a blob. ``threads=0`` lets one
    query use every core. A blob pickles as its path or URL, if it has one.

    The ids of a map in the implicit layout are those of its regions or segments. Their labels and
    source ids come from the table beside the file.
    """

    def __init__(self, source: StrPath | bytes) -> None:
        if isinstance(source, bytes):
            self.path: str | None = None
            self._handle = _native.Handle.from_bytes(source)
        else:
            is_url = isinstance(source, str) and re.match("https?://", source, re.IGNORECASE)
            self.path = os.fspath(source) if is_url else os.path.abspath(source)
            self._handle = _native.Handle.open(self.path)
        self.info = Info(**self._handle.info())
        self._is_map = self.info.kind in ("polygons", "lines")

    def __reduce__(self) -> tuple[type["Blob"], tuple[str | bytes]]:
        return type(self), (self.path or bytes(self),)

    def __bytes__(self) -> bytes:
        return self._handle.contents()

    def __repr__(self) -> str:
        where = repr(self._handle.name()) if self.path else "in memory"
        return f"<tinpack.Blob {where}: {self.info.kind}, {self.info.faces} faces>"

    def verify(self) -> None:
        """Check every byte and the structure, and raise :class:`Error` if anything is wrong."""
        self._handle.verify()

    def export(
        self,
        path: StrPath,
        *,
        window: Sequence[float] | None = None,
        cell: float | None = None,
        column: str | None = None,
        threads: int = 0,
    ) -> None:
        """Write the content as .off, .obj, .ply or .geojson, or a :meth:`raster` of it as .tif.

        ``window`` is the least x and y, and then the greatest. What touches it is kept whole.
        """
        _native.export(self._handle, path, (window, cell, column, threads))

    def raster(
        self,
        cell: float,
        *,
        window: Sequence[float] | None = None,
        column: str | None = None,
        threads: int = 0,
    ) -> Raster:
        """A column, or else z, at the middles of square cells that cover the blob or a window."""
        values, width, corner = _native.raster(self._handle, (window, cell, column, threads))
        return Raster(values.reshape(-1, width), corner, float(cell), self.info.crs)

    def locate(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        nearest: float | str | None = None,
        threads: int = 0,
        crs: Crs | None = None,
    ) -> Ints:
        """The id of the triangle at each point, or of a map's first feature there."""
        points, shape = projected(self._handle, x, y, crs)
        return _native.locate(self._handle, points, (nearest, threads)).reshape(shape)

    def interpolate(
        self,
        values: str | Sequence[str] | ArrayLike,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        nearest: float | str | None = None,
        threads: int = 0,
        crs: Crs | None = None,
    ) -> Floats:
        """A stored column at each point, a list of them, or the caller's values for the vertices.

        The last axis of ``values`` is indexed by the input's vertex ids, so the blob must have
        been built with ``keep_vertex_ids``. Other axes, such as time, come first in the result,
        as does the axis of a list of columns.
        """
        points, shape = projected(self._handle, x, y, crs)
        how = (nearest, threads)
        if isinstance(values, str):
            return _native.interpolate(self._handle, points, how, [values]).reshape(shape)
        if isinstance(values, list | tuple) and values and isinstance(values[0], str):
            found = _native.interpolate(self._handle, points, how, [str(name) for name in values])
            return np.moveaxis(found.reshape(*shape, len(values)), -1, 0)
        given = _arrays.floats(values)
        self._check_source_vertices()
        rows = np.require(np.atleast_1d(given), requirements=["ALIGNED"])
        rows = rows.reshape(math.prod(rows.shape[:-1]), rows.shape[-1])
        found, needed = _native.interpolate_rows(self._handle, points, how, rows)
        needed = max(self.info.vertices, needed)
        if given.ndim == 0 or given.shape[-1] < needed:
            raise Error(
                f"the values have the shape {given.shape}; give the last axis one for each of the "
                f"input's vertex ids, which is {needed} or more"
            )
        return found.reshape(given.shape[:-1] + shape)

    def _check_source_vertices(self) -> None:
        if self.info.vertices and self.info.layout == "pieces":
            self.source_vertices(0)

    def weights(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        source: bool = False,
        nearest: float | str | None = None,
        threads: int = 0,
        crs: Crs | None = None,
    ) -> tuple[Ints, Floats]:
        """The three vertices round each point, and their weights, in a last axis.

        With ``source``, the vertices have the input's ids.
        """
        if source:
            self._check_source_vertices()
        points, shape = projected(self._handle, x, y, crs)
        vertices, weights = _native.weights(self._handle, points, (nearest, threads), source)
        return vertices.reshape(*shape, 3), weights.reshape(*shape, 3)

    def project(self, x: ArrayLike, y: ArrayLike | None = None, *, crs: Crs) -> Floats:
        """Points of ``crs`` as x and y of the blob's system, in a last axis, for any query."""
        points, shape = projected(self._handle, x, y, crs)
        return points.reshape(*shape, 2)

    def transect(self, x: ArrayLike, y: ArrayLike | None = None) -> _path.Transect:
        """The profile along the path through the points, with an entry at each edge between."""
        return _path.transect(self._handle, _arrays.points(x, y)[0])

    def highest(
        self, x: ArrayLike, y: ArrayLike | None = None, *, column: str = "z"
    ) -> _path.Sighting:
        """The highest ground under the path through the points, and its first gap."""
        return _path.sight(self._handle, _arrays.points(x, y)[0], column, None)

    def first_contact(
        self, x: ArrayLike, y: ArrayLike | None = None, *, heights: ArrayLike, column: str = "z"
    ) -> _path.Sighting:
        """The first place where a line is at or below the ground, and the first gap before it.

        The line has ``heights`` at the points: one number, or one for each.
        """
        points, shape = _arrays.points(x, y)
        each = np.broadcast_to(_arrays.floats(heights), shape) if np.ndim(heights) == 0 else heights
        return _path.sight(self._handle, points, column, _arrays.flat_floats(each))

    def triangles(self, faces: ArrayLike) -> Ints:
        """Each triangle's three vertices, in a last axis."""
        ids, shape = _arrays.ids(faces)
        return _native.triangles(self._handle, ids).reshape(*shape, 3)

    def neighbors(self, faces: ArrayLike) -> Ints:
        """The triangle opposite each of a triangle's vertices, or -1 at the boundary."""
        ids, shape = _arrays.ids(faces)
        return _native.neighbors(self._handle, ids).reshape(*shape, 3)

    def positions(self, vertices: ArrayLike) -> Floats:
        """Each vertex's x and y, in a last axis."""
        ids, shape = _arrays.ids(vertices)
        return _native.positions(self._handle, ids).reshape(*shape, 2)

    def values(self, column: str, ids: ArrayLike) -> Floats:
        """A stored column at vertices, triangles or features, whichever it is on."""
        flat, shape = _arrays.ids(ids)
        return _native.values(self._handle, flat, column).reshape(shape)

    def source_faces(self, faces: ArrayLike) -> Ints:
        """The ids that triangles or features had in the input."""
        ids, shape = _arrays.ids(faces)
        found = None
        if self._is_map:
            found = _native.source_features(self._handle, ids)
        elif self.info.source_ids:
            found = _native.source_ids(self._handle, ids, True)
        if found is None:
            raise Error("the blob did not keep the ids of its faces; build it with keep_ids=True")
        return found.reshape(shape)

    def source_vertices(self, vertices: ArrayLike) -> Ints:
        """The ids that vertices had in the input."""
        ids, shape = _arrays.ids(vertices)
        found = _native.source_ids(self._handle, ids, False)
        if np.any((found < 0) & (ids >= 0)):
            raise Error(
                "the blob did not keep the ids of its vertices; build it with keep_vertex_ids=True"
            )
        return found.reshape(shape)

    def labels(self, features: ArrayLike) -> NDArray[Any]:
        """Each feature's label, or None for -1, as an array of objects."""
        ids, shape = _arrays.ids(features)
        distinct, places = np.unique(ids, return_inverse=True)
        texts = _native.labels(self._handle, distinct) if self._is_map else None
        if texts is None:
            raise Error("the blob has no labels; build a map with label='FIELD'")
        return np.asarray(np.array(texts, dtype=object)[places].reshape(shape))

    def locate_all(
        self, x: ArrayLike, y: ArrayLike | None = None, *, crs: Crs | None = None
    ) -> tuple[Ints, Ints]:
        """Every feature of a map at each point, as two arrays: flat point numbers and features."""
        pairs = _native.locate_all(self._handle, projected(self._handle, x, y, crs)[0])
        return pairs[0::2], pairs[1::2]

    def border_distance(
        self,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        within: float | str = np.inf,
        crs: Crs | None = None,
    ) -> Floats:
        """The distance to a map's nearest border or line, if it is no more than ``within``.

        If that has a unit, as ``"200m"`` or ``"inf m"`` has, the result is in metres on the ground.
        """
        points, shape = projected(self._handle, x, y, crs)
        return _native.border_distance(self._handle, points, within).reshape(shape)

    def shoot(
        self, x: ArrayLike, y: ArrayLike | None = None, *, down: bool = False
    ) -> tuple[Ints, Floats]:
        """The feature of a map that a vertical ray from each point hits first, and the y there."""
        points, shape = _arrays.points(x, y)
        features, heights = _native.shoot(self._handle, points, down)
        return features.reshape(shape), heights.reshape(shape)


def open(path: StrPath) -> Blob:
    """Map the blob at ``path``, in constant time. It must not be changed in place while open.

    ``path`` may also be an http or https URL. Queries then read the ranges that they need.
    """
    return Blob(os.fspath(path))
