"""Building a mesh or a terrain on a Dask cluster whose machines share a file system."""

import os
import uuid
from typing import TYPE_CHECKING, Any

try:
    from distributed import Client
except ImportError as error:
    raise ImportError("tinpack.dask needs dask.distributed; install tinpack[dask]") from error

from . import _native
from ._arrays import StrPath
from ._build import Files, Options, Report, paths_of, plain_options, reported

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["build"]


class _Job:
    """What every task is told. Dask would look through a plain list of paths for other tasks."""

    def __init__(self, paths: list[str], output: str, options: dict[str, Any], tasks: int) -> None:
        self.arguments = (paths, output, options, tasks)


def _run_task(task: str, job: _Job) -> None:
    _native.run_task(*job.arguments, task)


def build(
    tiles: Files,
    path: StrPath,
    client: Client,
    *,
    tasks: int | None = None,
    **options: "Unpack[Options]",
) -> Report:
    """As :func:`tinpack.build` for files, with the same bytes, but as tasks on ``client``.

    This process and every worker must see the tiles, the output's folder and ``temp_dir`` at the
    same paths. ``memory`` and ``threads`` are for each task, and for this process, which assembles
    the blob. A round of work has up to ``tasks`` of them: by default four for each thread that the
    cluster has now.

    If the cluster fails or the build is interrupted, the same call with the same ``tasks`` resumes.
    """
    paths, output = paths_of(tiles), os.path.abspath(path)
    if paths is None:
        raise _native.Error("a cluster reads files; save the mesh as tiles, or use tinpack.build")
    paths, notes = _native.listed(paths)
    if tasks is None:
        tasks = max(4 * sum(client.nthreads().values()), 16)
    plain, token = {"threads": 1, **plain_options(options)}, uuid.uuid4().hex
    # As a task of its own, it reaches each worker once, and is made again if that worker dies.
    job = client.submit(_identity, _Job(paths, output, plain, tasks), key=f"tinpack-job-{token}")

    def run_round(names: list[str]) -> None:
        keys = [(f"tinpack-{name.split('.')[1]}-{token}", name) for name in names]
        futures = [
            client.submit(_run_task, name, job, key=key, retries=2)
            for name, key in zip(names, keys, strict=True)
        ]
        try:
            client.gather(futures)
        except BaseException:
            client.cancel(futures)
            raise

    return reported(_native.build(paths, None, output, plain, (run_round, tasks))[0], notes)


def _identity(job: _Job) -> _Job:
    return job
