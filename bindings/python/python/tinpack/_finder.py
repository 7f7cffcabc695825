"""A stand-in for matplotlib's TriFinder."""

import contextlib
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Ints
from ._blob import Blob
from ._build import pack


class Triangulation(Protocol):
    """What is needed of a ``matplotlib.tri.Triangulation``."""

    x: Any
    y: Any
    triangles: Any
    mask: Any


class TriFinder:
    """Call it with x and y for the input's number of the triangle at each point, or -1.

    It takes a blob that was built with ``keep_ids``, or a matplotlib triangulation, which it packs
    in memory without its masked triangles. matplotlib's interpolators take it as ``trifinder``.
    """

    def __new__(cls, *args: Any, **kwargs: Any) -> "TriFinder":
        # matplotlib is optional and slow to import, so it is not asked for until now.
        if cls is TriFinder:
            with contextlib.suppress(ImportError):
                from . import _matplotlib

                return super().__new__(_matplotlib.TriFinder)
        return super().__new__(cls)

    def __init__(self, mesh: Blob | Triangulation) -> None:
        self._numbers: Ints | None = None
        if not isinstance(mesh, Blob):
            triangles = np.asarray(mesh.triangles)
            masked = np.zeros(len(triangles), bool) if mesh.mask is None else np.asarray(mesh.mask)
            kept = np.flatnonzero(~masked)
            mesh = pack((np.column_stack([mesh.x, mesh.y]), triangles[kept]), keep_ids=True)
            self._numbers = np.append(kept[mesh.source_faces(np.arange(len(kept)))], -1)
        mesh.source_faces(-1)
        self.blob = mesh

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Ints:
        faces = self.blob.locate(x, y)
        if self._numbers is None:
            return self.blob.source_faces(faces)
        return np.asarray(self._numbers[faces])
